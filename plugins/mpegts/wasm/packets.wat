;; Moves payloads into and out of runs of plain transport packets. src/packet-kernel.ts has the same in TypeScript, and
;; says what each function does. After a change, run `npm run embed`.
;;
;; Both copy towards lower addresses, 16 bytes at a time and first to last, so source and target may overlap.
(module
  (memory (import "host" "memory") 1)

  (func $payload (param $to i32) (param $from i32)
    (v128.store (local.get $to) (v128.load (local.get $from)))
    (v128.store offset=16 (local.get $to) (v128.load offset=16 (local.get $from)))
    (v128.store offset=32 (local.get $to) (v128.load offset=32 (local.get $from)))
    (v128.store offset=48 (local.get $to) (v128.load offset=48 (local.get $from)))
    (v128.store offset=64 (local.get $to) (v128.load offset=64 (local.get $from)))
    (v128.store offset=80 (local.get $to) (v128.load offset=80 (local.get $from)))
    (v128.store offset=96 (local.get $to) (v128.load offset=96 (local.get $from)))
    (v128.store offset=112 (local.get $to) (v128.load offset=112 (local.get $from)))
    (v128.store offset=128 (local.get $to) (v128.load offset=128 (local.get $from)))
    (v128.store offset=144 (local.get $to) (v128.load offset=144 (local.get $from)))
    (v128.store offset=160 (local.get $to) (v128.load offset=160 (local.get $from)))
    (i64.store offset=176 (local.get $to) (i64.load offset=176 (local.get $from))))

  (func (export "gather") (param $at i32) (param $last i32) (param $stride i32) (result i32)
    (local $header i32) (local $to i32)
    ;; A header is read as one little-endian word. The mask drops payload_unit_start_indicator.
    (local.set $header (i32.and (i32.load (local.get $at)) (i32.const 0xffffbfff)))
    (local.set $to (i32.add (local.get $at) (i32.const 188)))
    (block $done
      (loop $packets
        (local.set $at (i32.add (local.get $at) (local.get $stride)))
        (br_if $done (i32.gt_s (local.get $at) (local.get $last)))
        (local.set $header
          (i32.or
            (i32.and (i32.add (local.get $header) (i32.const 0x01000000)) (i32.const 0x0fffffff))
            (i32.const 0x10000000)))
        (br_if $done (i32.ne (i32.load (local.get $at)) (local.get $header)))
        (call $payload (local.get $to) (i32.add (local.get $at) (i32.const 4)))
        (local.set $to (i32.add (local.get $to) (i32.const 184)))
        (br $packets)))
    (local.get $at))

  (func (export "spread")
    (param $at i32) (param $from i32) (param $count i32) (param $stride i32) (param $pid i32) (param $counter i32)
    (local $header i32)
    (local.set $header
      (i32.or
        (i32.or (i32.const 0x10000047) (i32.and (local.get $pid) (i32.const 0x1f00)))
        (i32.shl (i32.and (local.get $pid) (i32.const 0xff)) (i32.const 16))))
    (block $done
      (loop $packets
        (br_if $done (i32.le_s (local.get $count) (i32.const 0)))
        (call $payload (i32.add (local.get $at) (i32.const 4)) (local.get $from))
        (i32.store (local.get $at)
          (i32.or (local.get $header) (i32.shl (i32.and (local.get $counter) (i32.const 15)) (i32.const 24))))
        (local.set $at (i32.add (local.get $at) (local.get $stride)))
        (local.set $from (i32.add (local.get $from) (i32.const 184)))
        (local.set $counter (i32.add (local.get $counter) (i32.const 1)))
        (local.set $count (i32.sub (local.get $count) (i32.const 1)))
        (br $packets)))))
