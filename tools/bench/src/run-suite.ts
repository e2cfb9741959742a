/** Runs the suite named on the command line, in this process. */
import { formatComparison, type Suite } from "./comparison.js";

const { default: suite } = (await import(`./suites/${process.argv[2]}.js`)) as { default: Suite };
for await (const comparison of suite()) console.log(formatComparison(comparison));
