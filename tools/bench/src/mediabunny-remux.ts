/** The remux suite's Mediabunny process: copies the streams of one file into another. */
import {
  ALL_FORMATS,
  Conversion,
  FilePathSource,
  FilePathTarget,
  Input,
  MkvOutputFormat,
  Mp4OutputFormat,
  MpegTsOutputFormat,
  Output,
} from "mediabunny";

const [from, to] = process.argv.slice(2) as [string, string];
const Format = to.endsWith(".mkv") ? MkvOutputFormat : to.endsWith(".ts") ? MpegTsOutputFormat : Mp4OutputFormat;
const conversion = await Conversion.init({
  input: new Input({ formats: ALL_FORMATS, source: new FilePathSource(from) }),
  output: new Output({ format: new Format(), target: new FilePathTarget(to) }),
});
if (conversion.discardedTracks.length > 0)
  throw new Error(`Mediabunny dropped a track: ${conversion.discardedTracks[0]!.reason}`);
await conversion.execute();
