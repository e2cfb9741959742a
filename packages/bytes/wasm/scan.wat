;; The SIMD kernels of findStartCode and findSyncWord. After a change, run `npm run embed`.
;;
;; Each scans the first $size bytes of memory and returns the index of the first match, or -1. Loads run past
;; $size into stale bytes, so a match counts only when it ends within $size.
(module
  (memory (export "memory") 1 1)

  (func $within (param $at i32) (param $width i32) (param $size i32) (result i32)
    (select (local.get $at) (i32.const -1)
      (i32.le_u (i32.add (local.get $at) (local.get $width)) (local.get $size))))

  (func (export "startCode") (param $size i32) (param $mask i32) (param $pattern i32) (result i32)
    (local $at i32) (local $stop i32) (local $hits i32)
    (loop $blocks
      ;; Compressed video seldom holds two zeros in a row, so first look for just those, 64 places at a time.
      (local.set $stop (i32.add (local.get $at) (i32.const 64)))
      (if (i8x16.all_true
            (i8x16.min_u
              (i8x16.min_u
                (v128.or (v128.load (local.get $at)) (v128.load offset=1 (local.get $at)))
                (v128.or (v128.load offset=16 (local.get $at)) (v128.load offset=17 (local.get $at))))
              (i8x16.min_u
                (v128.or (v128.load offset=32 (local.get $at)) (v128.load offset=33 (local.get $at)))
                (v128.or (v128.load offset=48 (local.get $at)) (v128.load offset=49 (local.get $at))))))
        (then (local.set $at (local.get $stop)))
        (else
          (loop $lanes
            (local.set $hits
              (i8x16.bitmask
                (v128.and
                  (i8x16.eq
                    (v128.or (v128.load (local.get $at)) (v128.load offset=1 (local.get $at)))
                    (i8x16.splat (i32.const 0)))
                  (i8x16.eq (v128.load offset=2 (local.get $at)) (i8x16.splat (i32.const 1))))))
            (if (local.get $hits)
              (then
                (return (call $within
                  (i32.add (local.get $at) (i32.ctz (local.get $hits))) (i32.const 3) (local.get $size)))))
            (local.set $at (i32.add (local.get $at) (i32.const 16)))
            (br_if $lanes (i32.lt_u (local.get $at) (local.get $stop))))))
      (br_if $blocks (i32.lt_u (local.get $at) (local.get $size))))
    (i32.const -1))

  (func (export "syncWord") (param $size i32) (param $mask i32) (param $pattern i32) (result i32)
    (local $at i32) (local $hits i32)
    (local $mask0 v128) (local $mask1 v128) (local $pattern0 v128) (local $pattern1 v128)
    (local.set $mask0 (i8x16.splat (i32.shr_u (local.get $mask) (i32.const 8))))
    (local.set $mask1 (i8x16.splat (local.get $mask)))
    (local.set $pattern0 (i8x16.splat (i32.shr_u (local.get $pattern) (i32.const 8))))
    (local.set $pattern1 (i8x16.splat (local.get $pattern)))
    (loop $lanes
      (local.set $hits
        (i8x16.bitmask
          (v128.and
            (i8x16.eq (v128.and (v128.load (local.get $at)) (local.get $mask0)) (local.get $pattern0))
            (i8x16.eq (v128.and (v128.load offset=1 (local.get $at)) (local.get $mask1)) (local.get $pattern1)))))
      (if (local.get $hits)
        (then
          (return (call $within
            (i32.add (local.get $at) (i32.ctz (local.get $hits))) (i32.const 2) (local.get $size)))))
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br_if $lanes (i32.lt_u (local.get $at) (local.get $size))))
    (i32.const -1)))
