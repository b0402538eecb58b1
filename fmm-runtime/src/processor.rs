//! What the processor offers: instruction sets and caches.

use std::sync::OnceLock;

/// A family of SIMD instructions. The best one that the processor has is chosen at run time;
/// [`Gemm::instruction_set`](crate::Gemm::instruction_set) forces another.
///
/// ```
/// use fmm_runtime::InstructionSet;
///
/// assert!(InstructionSet::best().is_available());
/// assert!(InstructionSet::available().any(|set| set == InstructionSet::Portable));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Plain Rust, for any processor.
    Portable,
    /// NEON on AArch64.
    Neon,
    /// AVX2 with FMA on x86-64, and nothing newer.
    Avx2,
    /// AVX-512 F, DQ, BW and VL on x86-64, with IFMA, VNNI and GFNI where present.
    Avx512,
}

impl InstructionSet {
    /// Those that this processor has, from slowest to fastest.
    pub fn available() -> impl Iterator<Item = Self> {
        let all = [Self::Portable, Self::Neon, Self::Avx2, Self::Avx512];
        all.into_iter().filter(|set| set.is_available())
    }

    /// The fastest that this processor has.
    #[inline]
    pub fn best() -> Self {
        static BEST: OnceLock<InstructionSet> = OnceLock::new();
        *BEST.get_or_init(|| Self::available().last().unwrap_or(Self::Portable))
    }

    /// Whether this processor has it.
    pub fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            Self::Neon => cfg!(all(target_arch = "aarch64", target_feature = "neon")),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                Self::Avx2.is_available()
                    && is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512dq")
                    && is_x86_feature_detected!("avx512bw")
                    && is_x86_feature_detected!("avx512vl")
            }
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2 | Self::Avx512 => false,
        }
    }
}

/// The family of AMD's Zen 3 and Zen 4.
const ZEN_4_FAMILY: u32 = 0x19;

/// Whether a 512-bit instruction runs as two halves, as on AMD's Zen 4.
pub(crate) fn halves_wide_vectors() -> bool {
    amd_family() == Some(ZEN_4_FAMILY)
}

/// Whether float additions run beside the multiply-adds, and take no unit from them.
pub(crate) fn has_spare_adders() -> bool {
    amd_family() >= Some(ZEN_4_FAMILY)
}

#[cfg(target_arch = "x86_64")]
fn amd_family() -> Option<u32> {
    static FAMILY: OnceLock<Option<u32>> = OnceLock::new();
    *FAMILY.get_or_init(|| {
        let [vendor, version] = [0, 1].map(std::arch::x86_64::__cpuid);
        let family = (version.eax >> 8 & 15) + (version.eax >> 20 & 255);
        (vendor.ebx.to_le_bytes() == *b"Auth").then_some(family)
    })
}

#[cfg(not(target_arch = "x86_64"))]
fn amd_family() -> Option<u32> {
    None
}

pub(crate) const CACHE_LINE: usize = 64;

/// Cache sizes in bytes.
#[derive(Clone, Copy)]
pub(crate) struct Caches {
    /// The second level, which a core has to itself.
    pub private: usize,
    /// The last level.
    pub shared: usize,
}

impl Caches {
    pub fn get() -> Self {
        static CACHES: OnceLock<Caches> = OnceLock::new();
        // A hypervisor may report anything, hence the clamps.
        *CACHES.get_or_init(|| Self {
            private: cache_bytes(2).map_or(1 << 19, |bytes| bytes.clamp(1 << 18, 1 << 21)),
            shared: cache_bytes(3).map_or(1 << 23, |bytes| bytes.clamp(1 << 21, 1 << 26)),
        })
    }
}

#[cfg(target_arch = "x86_64")]
fn cache_bytes(level: u32) -> Option<usize> {
    use std::arch::x86_64::{__cpuid, __cpuid_count};

    const INTEL_LEAF: u32 = 4;
    const AMD_LEAF: u32 = 0x8000_001D;
    let leaves = [INTEL_LEAF, AMD_LEAF].into_iter();
    let cache = leaves
        .filter(|&leaf| __cpuid(leaf & 0x8000_0000).eax >= leaf)
        .flat_map(|leaf| (0..8).map(move |index| __cpuid_count(leaf, index)))
        .find(|cache| cache.eax & 31 != 0 && (cache.eax >> 5) & 7 == level)?;
    let (ways, partitions) = (cache.ebx >> 22, (cache.ebx >> 12) & 1023);
    let fields = [ways, partitions, cache.ebx & 4095, cache.ecx];
    (fields.into_iter()).try_fold(1_usize, |bytes, field| {
        bytes.checked_mul(field as usize + 1)
    })
}

#[cfg(not(target_arch = "x86_64"))]
fn cache_bytes(_level: u32) -> Option<usize> {
    None
}
