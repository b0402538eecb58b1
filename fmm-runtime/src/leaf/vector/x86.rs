//! AVX2 and AVX-512 vectors.

use std::arch::x86_64::*;

use super::{TO_WRITE, Vector};

#[target_feature(enable = "avx2,fma")]
pub(crate) fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512bw,avx512vl")]
pub(crate) fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Each entry is the body of a method of [`Vector`], on registers.
macro_rules! vector {
    ($name:ident($register:ty): [$elem:ty; $lanes:literal], $set:literal, $enable:ident,
     tile_vectors: $tile_vectors:literal, time: $time:literal,
     |$x:ident, $y:ident, $sum:ident, $value:ident, $at:ident, $count:ident| {
        splat: $splat:expr,
        mul: $mul:expr,
        mul_add: $mul_add:expr,
        interleave: $interleave:expr,
        load_first: $load_first:expr,
        $(store_first: $store_first:expr,)?
        $(mul_add_in_place: $instruction:literal,)?
    }) => {
        #[derive(Clone, Copy)]
        pub(crate) struct $name(pub $register);

        impl Vector for $name {
            type Elem = $elem;
            const LANES: usize = $lanes;
            const TILE_VECTORS: usize = $tile_vectors;
            const NAME: &'static str = $set;
            const MUL_ADD_TIME: f64 = $time;

            #[inline(always)]
            unsafe fn enable<R>(work: impl FnOnce() -> R) -> R {
                // SAFETY: the caller vouches for the instruction set.
                unsafe { $enable(work) }
            }

            #[inline(always)]
            unsafe fn splat($value: $elem) -> Self {
                // SAFETY: the caller vouches for the instruction set.
                Self(unsafe { $splat })
            }

            #[inline(always)]
            unsafe fn load(from: *const $elem) -> Self {
                // SAFETY: the caller vouches for the elements.
                Self(unsafe { from.cast::<$register>().read_unaligned() })
            }

            #[inline(always)]
            unsafe fn store(self, to: *mut $elem) {
                // SAFETY: the caller vouches for the elements.
                unsafe { to.cast::<$register>().write_unaligned(self.0) }
            }

            #[inline(always)]
            unsafe fn mul(self, other: Self) -> Self {
                let ($x, $y) = (self.0, other.0);
                // SAFETY: the caller vouches for the instruction set.
                Self(unsafe { $mul })
            }

            #[inline(always)]
            unsafe fn mul_add(self, other: Self, sum: Self) -> Self {
                let ($x, $y, $sum) = (self.0, other.0, sum.0);
                // SAFETY: the caller vouches for the instruction set.
                Self(unsafe { $mul_add })
            }

            #[inline(always)]
            unsafe fn interleave(self, other: Self) -> (Self, Self) {
                let ($x, $y) = (self.0, other.0);
                // SAFETY: the caller vouches for the instruction set.
                let (low, high) = unsafe { $interleave };
                (Self(low), Self(high))
            }

            #[inline(always)]
            unsafe fn fetch(address: *const u8) {
                // If the compiler sees this branch, it spills some sums of a tile.
                // SAFETY: it changes only flags, and never faults on a processor with AVX2.
                unsafe {
                    std::arch::asm!(
                        "test {at:l}, {to_write}",
                        "jz 2f",
                        "prefetchw [{at}]", "prefetchw [{at} + 64]",
                        ".if {lines} == 4", "prefetchw [{at} + 128]", "prefetchw [{at} + 192]", ".endif",
                        "jmp 3f",
                        "2:",
                        "prefetcht1 [{at}]", "prefetcht1 [{at} + 64]",
                        ".if {lines} == 4", "prefetcht1 [{at} + 128]", "prefetcht1 [{at} + 192]", ".endif",
                        "3:",
                        at = in(reg) address,
                        to_write = const TO_WRITE,
                        lines = const $tile_vectors,
                        options(readonly, nostack),
                    );
                }
            }

            #[inline(always)]
            unsafe fn load_first($at: *const $elem, $count: usize) -> Self {
                // SAFETY: the caller vouches for the instruction set; masked lanes are not read.
                Self(unsafe { $load_first })
            }

            $(
                #[inline(always)]
                unsafe fn store_first(self, $at: *mut $elem, $count: usize) {
                    let $x = self.0;
                    // SAFETY: as for `load_first`.
                    unsafe { $store_first }
                }
            )?

            $(
                #[inline(always)]
                unsafe fn mul_add_in_place(self, other: Self, sum: Self) -> Self {
                    // Assembly is inlined only between equal features: those of `with_avx512`.
                    #[inline]
                    #[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512bw,avx512vl")]
                    fn run(x: $register, y: $register, mut sum: $register) -> $register {
                        // SAFETY: the instruction changes only `sum`.
                        unsafe {
                            std::arch::asm!(
                                concat!($instruction, " {}, {}, {}"),
                                inout(zmm_reg) sum, in(zmm_reg) x, in(zmm_reg) y,
                                options(nomem, nostack),
                            );
                        }
                        sum
                    }
                    // SAFETY: the caller vouches for the instruction set.
                    Self(unsafe { run(self.0, other.0, sum.0) })
                }
            )?
        }
    };
}

#[inline(always)]
fn first_bits(count: usize) -> u32 {
    (1 << count) - 1
}

/// The indices that interleave the low and the high halves of two 512-bit vectors.
macro_rules! zip_indices {
    ($index:ty; $lanes:literal) => {
        const {
            let mut indices = [0 as $index; 2 * $lanes];
            let mut lane = 0;
            while lane < 2 * $lanes {
                indices[lane] = (lane / 2 + lane % 2 * $lanes) as $index;
                lane += 1;
            }
            // SAFETY: the sizes are equal, and any bits are a vector.
            unsafe { std::mem::transmute::<[$index; 2 * $lanes], [__m512i; 2]>(indices) }
        }
    };
}

const ZIP_64: [__m512i; 2] = zip_indices!(u64; 8);
const ZIP_32: [__m512i; 2] = zip_indices!(u32; 16);

vector!(F64x8(__m512d): [f64; 8], "AVX-512", with_avx512, tile_vectors: 4, time: 0.13,
|x, y, sum, value, at, count| {
    splat: _mm512_set1_pd(value),
    mul: _mm512_mul_pd(x, y),
    mul_add: _mm512_fmadd_pd(x, y, sum),
    interleave: (_mm512_permutex2var_pd(x, ZIP_64[0], y), _mm512_permutex2var_pd(x, ZIP_64[1], y)),
    load_first: _mm512_maskz_loadu_pd(first_bits(count) as u8, at),
    store_first: _mm512_mask_storeu_pd(at, first_bits(count) as u8, x),
    mul_add_in_place: "vfmadd231pd",
});

vector!(F32x16(__m512): [f32; 16], "AVX-512", with_avx512, tile_vectors: 4, time: 0.13,
|x, y, sum, value, at, count| {
    splat: _mm512_set1_ps(value),
    mul: _mm512_mul_ps(x, y),
    mul_add: _mm512_fmadd_ps(x, y, sum),
    interleave: (_mm512_permutex2var_ps(x, ZIP_32[0], y), _mm512_permutex2var_ps(x, ZIP_32[1], y)),
    load_first: _mm512_maskz_loadu_ps(first_bits(count) as u16, at),
    store_first: _mm512_mask_storeu_ps(at, first_bits(count) as u16, x),
    mul_add_in_place: "vfmadd231ps",
});

vector!(U64x8(__m512i): [u64; 8], "AVX-512", with_avx512, tile_vectors: 4, time: 0.2,
|x, y, sum, value, at, count| {
    splat: _mm512_set1_epi64(value as i64),
    mul: _mm512_mullo_epi64(x, y),
    mul_add: _mm512_add_epi64(_mm512_mullo_epi64(x, y), sum),
    interleave: (
        _mm512_permutex2var_epi64(x, ZIP_64[0], y),
        _mm512_permutex2var_epi64(x, ZIP_64[1], y),
    ),
    load_first: _mm512_maskz_loadu_epi64(first_bits(count) as u8, at.cast()),
    store_first: _mm512_mask_storeu_epi64(at.cast(), first_bits(count) as u8, x),
});

vector!(U32x16(__m512i): [u32; 16], "AVX-512", with_avx512, tile_vectors: 4, time: 0.17,
|x, y, sum, value, at, count| {
    splat: _mm512_set1_epi32(value as i32),
    mul: _mm512_mullo_epi32(x, y),
    mul_add: _mm512_add_epi32(_mm512_mullo_epi32(x, y), sum),
    interleave: (
        _mm512_permutex2var_epi32(x, ZIP_32[0], y),
        _mm512_permutex2var_epi32(x, ZIP_32[1], y),
    ),
    load_first: _mm512_maskz_loadu_epi32(first_bits(count) as u16, at.cast()),
    store_first: _mm512_mask_storeu_epi32(at.cast(), first_bits(count) as u16, x),
});

/// A mask of the first `bytes` bytes of a 256-bit vector.
#[inline(always)]
fn first_bytes(bytes: usize) -> __m256i {
    const WINDOW: &[[u8; 32]; 2] = &[[u8::MAX; 32], [0; 32]];
    let mask = &WINDOW.as_flattened()[32 - bytes..][..32];
    // SAFETY: the slice has the vector's size.
    unsafe { mask.as_ptr().cast::<__m256i>().read_unaligned() }
}

// AVX2's masked stores are very slow on AMD processors, so these store lane by lane.

vector!(F64x4(__m256d): [f64; 4], "AVX2", with_avx2, tile_vectors: 2, time: 0.13,
|x, y, sum, value, at, count| {
    splat: _mm256_set1_pd(value),
    mul: _mm256_mul_pd(x, y),
    mul_add: _mm256_fmadd_pd(x, y, sum),
    interleave: {
        let (low, high) = (_mm256_unpacklo_pd(x, y), _mm256_unpackhi_pd(x, y));
        (_mm256_permute2f128_pd::<0x20>(low, high), _mm256_permute2f128_pd::<0x31>(low, high))
    },
    load_first: _mm256_maskload_pd(at, first_bytes(8 * count)),
});

vector!(F32x8(__m256): [f32; 8], "AVX2", with_avx2, tile_vectors: 2, time: 0.13,
|x, y, sum, value, at, count| {
    splat: _mm256_set1_ps(value),
    mul: _mm256_mul_ps(x, y),
    mul_add: _mm256_fmadd_ps(x, y, sum),
    interleave: {
        let (low, high) = (_mm256_unpacklo_ps(x, y), _mm256_unpackhi_ps(x, y));
        (_mm256_permute2f128_ps::<0x20>(low, high), _mm256_permute2f128_ps::<0x31>(low, high))
    },
    load_first: _mm256_maskload_ps(at, first_bytes(4 * count)),
});

/// The low 64 bits of each product, from three products of 32-bit halves.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_u64x4(x: __m256i, y: __m256i) -> __m256i {
    let cross = _mm256_add_epi64(
        _mm256_mul_epu32(_mm256_srli_epi64::<32>(x), y),
        _mm256_mul_epu32(x, _mm256_srli_epi64::<32>(y)),
    );
    _mm256_add_epi64(_mm256_mul_epu32(x, y), _mm256_slli_epi64::<32>(cross))
}

/// Turns the result of unpacking within 128-bit halves into a whole interleaving.
#[inline]
#[target_feature(enable = "avx2")]
fn join_halves(low: __m256i, high: __m256i) -> (__m256i, __m256i) {
    (
        _mm256_permute2x128_si256::<0x20>(low, high),
        _mm256_permute2x128_si256::<0x31>(low, high),
    )
}

vector!(U64x4(__m256i): [u64; 4], "AVX2", with_avx2, tile_vectors: 2, time: 0.8,
|x, y, sum, value, at, count| {
    splat: _mm256_set1_epi64x(value as i64),
    mul: mul_u64x4(x, y),
    mul_add: _mm256_add_epi64(mul_u64x4(x, y), sum),
    interleave: join_halves(_mm256_unpacklo_epi64(x, y), _mm256_unpackhi_epi64(x, y)),
    load_first: _mm256_maskload_epi64(at.cast(), first_bytes(8 * count)),
});

vector!(U32x8(__m256i): [u32; 8], "AVX2", with_avx2, tile_vectors: 2, time: 0.17,
|x, y, sum, value, at, count| {
    splat: _mm256_set1_epi32(value as i32),
    mul: _mm256_mullo_epi32(x, y),
    mul_add: _mm256_add_epi32(_mm256_mullo_epi32(x, y), sum),
    interleave: join_halves(_mm256_unpacklo_epi32(x, y), _mm256_unpackhi_epi32(x, y)),
    load_first: _mm256_maskload_epi32(at.cast(), first_bytes(4 * count)),
});
