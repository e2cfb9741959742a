;; Moves payloads into and out of transport packets. src/packet-kernel.ts has the same in TypeScript, and
;; says what each function does. After a change, run `npm run embed`.
;;
;; Both copy 16 bytes at a time and first to last, so a target may overlap a source at a higher address. The copy is
;; written out in each, as Node 20 inlines no calls.
(module
  (memory (import "host" "memory") 1)

  (func (export "gather") (param $at i32) (param $last i32) (param $stride i32) (param $to i32) (result i32)
    (local $header i32)
    ;; A header is read as one little-endian word. The mask drops payload_unit_start_indicator.
    (local.set $header (i32.and (i32.load (local.get $at)) (i32.const 0xffffbfff)))
    (block $done
      (loop $packets
        (v128.store (local.get $to) (v128.load offset=4 (local.get $at)))
        (v128.store offset=16 (local.get $to) (v128.load offset=20 (local.get $at)))
        (v128.store offset=32 (local.get $to) (v128.load offset=36 (local.get $at)))
        (v128.store offset=48 (local.get $to) (v128.load offset=52 (local.get $at)))
        (v128.store offset=64 (local.get $to) (v128.load offset=68 (local.get $at)))
        (v128.store offset=80 (local.get $to) (v128.load offset=84 (local.get $at)))
        (v128.store offset=96 (local.get $to) (v128.load offset=100 (local.get $at)))
        (v128.store offset=112 (local.get $to) (v128.load offset=116 (local.get $at)))
        (v128.store offset=128 (local.get $to) (v128.load offset=132 (local.get $at)))
        (v128.store offset=144 (local.get $to) (v128.load offset=148 (local.get $at)))
        (v128.store offset=160 (local.get $to) (v128.load offset=164 (local.get $at)))
        (i64.store offset=176 (local.get $to) (i64.load offset=180 (local.get $at)))
        (local.set $to (i32.add (local.get $to) (i32.const 184)))
        (local.set $at (i32.add (local.get $at) (local.get $stride)))
        (br_if $done (i32.gt_s (local.get $at) (local.get $last)))
        (local.set $header
          (i32.or
            (i32.and (i32.add (local.get $header) (i32.const 0x01000000)) (i32.const 0x0fffffff))
            (i32.const 0x10000000)))
        (br_if $packets (i32.eq (i32.load (local.get $at)) (local.get $header)))))
    (local.get $at))

  (func (export "spread")
    (param $at i32) (param $from i32) (param $end i32) (param $stride i32) (param $pid i32) (param $counter i32)
    (param $field i32)
    (local $header i32) (local $length i32)
    ;; The first has payload_unit_start_indicator.
    (local.set $header
      (i32.or
        (i32.or (i32.const 0x10004047) (i32.and (local.get $pid) (i32.const 0x1f00)))
        (i32.shl (i32.and (local.get $pid) (i32.const 0xff)) (i32.const 16))))
    (loop $packets
      (local.set $length (i32.sub (local.get $end) (local.get $from)))
      (if (i32.gt_s (local.get $length) (i32.sub (i32.const 184) (local.get $field)))
        (then (local.set $length (i32.sub (i32.const 184) (local.get $field)))))
      (local.set $header
        (i32.or (local.get $header) (i32.shl (i32.and (local.get $counter) (i32.const 15)) (i32.const 24))))
      (if (i32.eq (local.get $length) (i32.const 184))
        (then
          (v128.store offset=4 (local.get $at) (v128.load (local.get $from)))
          (v128.store offset=20 (local.get $at) (v128.load offset=16 (local.get $from)))
          (v128.store offset=36 (local.get $at) (v128.load offset=32 (local.get $from)))
          (v128.store offset=52 (local.get $at) (v128.load offset=48 (local.get $from)))
          (v128.store offset=68 (local.get $at) (v128.load offset=64 (local.get $from)))
          (v128.store offset=84 (local.get $at) (v128.load offset=80 (local.get $from)))
          (v128.store offset=100 (local.get $at) (v128.load offset=96 (local.get $from)))
          (v128.store offset=116 (local.get $at) (v128.load offset=112 (local.get $from)))
          (v128.store offset=132 (local.get $at) (v128.load offset=128 (local.get $from)))
          (v128.store offset=148 (local.get $at) (v128.load offset=144 (local.get $from)))
          (v128.store offset=164 (local.get $at) (v128.load offset=160 (local.get $from)))
          (i64.store offset=180 (local.get $at) (i64.load offset=176 (local.get $from))))
        (else
          (local.set $field (i32.sub (i32.const 184) (local.get $length)))
          (memory.copy
            (i32.add (i32.add (local.get $at) (i32.const 4)) (local.get $field)) (local.get $from) (local.get $length))
          (memory.fill (i32.add (local.get $at) (i32.const 4)) (i32.const 0xff) (local.get $field))
          (i32.store8 offset=4 (local.get $at) (i32.sub (local.get $field) (i32.const 1)))
          (if (i32.gt_s (local.get $field) (i32.const 1)) (then (i32.store8 offset=5 (local.get $at) (i32.const 0))))
          (local.set $header (i32.or (local.get $header) (i32.const 0x20000000)))
          (local.set $field (i32.const 0))))
      (i32.store (local.get $at) (local.get $header))
      (local.set $header (i32.and (local.get $header) (i32.const 0x10ffbfff)))
      (local.set $at (i32.add (local.get $at) (local.get $stride)))
      (local.set $from (i32.add (local.get $from) (local.get $length)))
      (local.set $counter (i32.add (local.get $counter) (i32.const 1)))
      (br_if $packets (i32.lt_s (local.get $from) (local.get $end))))))
