//! What a product will do.

use std::fmt;

use crate::Scheme;
use crate::workspace::Needs;

/// Some levels of one scheme.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Levels {
    pub scheme: &'static Scheme,
    pub depth: usize,
}

impl Levels {
    /// Into how many blocks they cut each of m, k and n.
    pub fn grid(self) -> [usize; 3] {
        self.scheme.shape().map(|side| side.pow(self.depth as u32))
    }

    /// The shape of the innermost products within one of this `shape`.
    pub fn divide(self, shape: [usize; 3]) -> [usize; 3] {
        let grid = self.grid();
        [0, 1, 2].map(|side| shape[side] / grid[side])
    }

    #[must_use]
    pub fn with_depth(self, depth: usize) -> Self {
        Self { depth, ..self }
    }
}

/// What a product will do, from [`Gemm::plan`](crate::Gemm::plan).
///
/// ```
/// use fmm_runtime::{Gemm, Mat};
///
/// let a = Mat::from_fn(64, 64, |i, j| (i ^ j) as i64);
/// let plan = Gemm::new().cutoff(16).plan(a.as_ref(), a.as_ref())?;
/// assert_eq!(plan.depth(), 2);
/// assert!(plan.schemes().all(|scheme| scheme.rank() == 7));
/// println!("{plan}");
/// # Ok::<(), fmm_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// Run by the driver, with temporaries.
    pub(crate) outer: Levels,
    /// Run by the leaf, within packing and write-back.
    pub(crate) fused: Levels,
    pub(crate) leaf: &'static str,
    /// Whether the leaf takes the terms of its inner products in pairs.
    pub(crate) paired: bool,
    /// How the threads divide the work.
    pub(crate) sharing: Sharing,
    pub(crate) needs: Needs,
    pub(crate) workspace_bytes: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Sharing {
    /// One recursion, whose every step is shared among this many threads.
    Steps(usize),
    /// This many strips of C, each with a recursion and a thread of its own. It suits leaves too
    /// small to share, and repeats the sums of one factor in every strip.
    Strips(usize),
}

impl Plan {
    /// The scheme of each level, outermost first.
    pub fn schemes(&self) -> impl Iterator<Item = &'static Scheme> + use<> {
        let levels = [self.outer, self.fused].into_iter();
        levels.flat_map(|levels| std::iter::repeat_n(levels.scheme, levels.depth))
    }

    /// The number of levels. The classical product has none.
    pub fn depth(&self) -> usize {
        self.outer.depth + self.fused.depth
    }

    /// How many of the levels, the innermost, are fused into the leaf and need no temporaries.
    pub fn fused_depth(&self) -> usize {
        self.fused.depth
    }

    /// The leaf's name, for people to read.
    pub fn leaf(&self) -> &str {
        self.leaf
    }

    /// The number of threads.
    pub fn threads(&self) -> usize {
        match self.sharing {
            Sharing::Steps(threads) | Sharing::Strips(threads) => threads,
        }
    }

    /// The size of the workspace, apart from heap memory that the elements themselves own.
    pub fn workspace_bytes(&self) -> usize {
        self.workspace_bytes
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (levels, kind) in [(self.outer, "outer"), (self.fused, "fused")] {
            if levels.depth > 0 {
                write!(f, "{} {kind} {}, ", levels.depth, levels.scheme.name())?;
            }
        }
        if self.depth() == 0 {
            f.write_str("classical, ")?;
        }
        let (threads, bytes) = (self.threads(), self.workspace_bytes);
        let pairs = if self.paired { " paired" } else { "" };
        let plural = if threads == 1 { "" } else { "s" };
        write!(
            f,
            "{}{pairs} leaf, {threads} thread{plural}, {bytes} bytes",
            self.leaf
        )
    }
}
