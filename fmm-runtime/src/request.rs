//! One call's way from checked arguments through a plan and a workspace to the driver.

use crate::driver;
use crate::gemm::Recursion;
use crate::leaf::{Job, Leaf, Suits};
use crate::table::Update;
use crate::workspace::Memory;
use crate::{Error, Gemm, InstructionSet, MatMut, MatRef, Plan, Workspace, planner, threads};

/// A product whose shapes match, and whose instruction set the processor has.
pub struct Request<'a, T> {
    pub(crate) options: &'a Gemm<'a>,
    /// Without an output, only the plan is wanted.
    pub(crate) c: Option<MatMut<'a, T>>,
    pub(crate) a: MatRef<'a, T>,
    pub(crate) b: MatRef<'a, T>,
    pub(crate) update: Update,
    /// Multiplies `a b` from the left.
    pub(crate) alpha: Option<&'a T>,
    /// Multiplies the old `c` from the left. Only with `Update::Add`.
    pub(crate) beta: Option<&'a T>,
}

impl Gemm<'_> {
    /// Refuses shapes that do not match, and an instruction set that the processor lacks.
    #[inline]
    pub(crate) fn check(
        &self,
        c: Option<(usize, usize)>,
        a: (usize, usize),
        b: (usize, usize),
    ) -> Result<(), Error> {
        let c = c.unwrap_or((a.0, b.1));
        if a.1 != b.0 || c != (a.0, b.1) {
            return Err(Error::ShapeMismatch { c, a, b });
        }
        match self.instruction_set {
            Some(set) if !set.is_available() => Err(Error::Unsupported(set)),
            _ => Ok(()),
        }
    }
}

impl<'a, T> Request<'a, T> {
    #[inline]
    pub(crate) fn new(
        options: &'a Gemm<'a>,
        c: Option<MatMut<'a, T>>,
        a: MatRef<'a, T>,
        b: MatRef<'a, T>,
    ) -> Result<Self, Error> {
        let output = c.as_ref().map(|c| c.raw().shape());
        options.check(output, a.raw().shape(), b.raw().shape())?;
        Ok(Self::checked(options, c, a, b))
    }

    /// For arguments that have passed [`Gemm::check`].
    #[inline]
    pub(crate) fn checked(
        options: &'a Gemm<'a>,
        c: Option<MatMut<'a, T>>,
        a: MatRef<'a, T>,
        b: MatRef<'a, T>,
    ) -> Self {
        Self {
            options,
            c,
            a,
            b,
            update: options.update,
            alpha: None,
            beta: None,
        }
    }

    pub(crate) fn scaled(self, alpha: &'a T, beta: Option<&'a T>) -> Self {
        Self {
            update: beta.map_or(Update::Overwrite, |_| Update::Add),
            alpha: Some(alpha),
            beta,
            ..self
        }
    }

    /// # Safety
    /// `T` and `U` have the same layout and the same valid values.
    #[inline(always)]
    pub(crate) unsafe fn cast<U>(self) -> Request<'a, U> {
        // SAFETY: the caller's promise, and the borrows move along.
        unsafe {
            let scalar = |value: &'a T| &*std::ptr::from_ref(value).cast::<U>();
            Request {
                options: self.options,
                c: self.c.map(|c| MatMut::from_raw(c.raw().cast())),
                a: MatRef::from_raw(self.a.raw().cast()),
                b: MatRef::from_raw(self.b.raw().cast()),
                update: self.update,
                alpha: self.alpha.map(scalar),
                beta: self.beta.map(scalar),
            }
        }
    }

    /// `[m, k, n]`.
    #[inline]
    pub(crate) fn shape(&self) -> [usize; 3] {
        [self.a.nrows(), self.a.ncols(), self.b.ncols()]
    }

    /// The instruction set to use. The processor has it.
    #[inline]
    pub(crate) fn instruction_set(&self) -> InstructionSet {
        (self.options.instruction_set).unwrap_or_else(InstructionSet::best)
    }
}

impl<T: Send + Sync> Request<'_, T> {
    /// Plans the product over `leaf` and, if there is an output, computes it.
    pub(crate) fn execute(self, leaf: &dyn Leaf<T>) -> Result<Plan, Error> {
        if let Some(scheme) = self.options.scheme {
            leaf.check(scheme, self.a)?;
        }
        let (shape, overwrite) = (self.shape(), self.update == Update::Overwrite);
        let plan_with = |options: &Gemm<'_>| planner::choose(leaf, options, shape, overwrite);
        let mut plan = plan_with(self.options);
        let mut balance = None;
        if plan.depth() > 0 && self.options.scan {
            match leaf.suits_schemes(self.a, self.b, self.alpha, &plan) {
                Suits::Classical => plan = plan_with(&self.options.classical()),
                Suits::Schemes => plan.paired = false,
                Suits::SchemesAndPairs(found) => balance = Some(found),
            }
        }
        let Some(mut c) = self.c else {
            return Ok(plan);
        };

        let mut shared = self.options.workspace.and_then(Workspace::try_lock);
        let mut own = Memory::default();
        if self.options.workspace.is_none() {
            own = Memory::spare_for(plan.workspace_bytes());
        }
        let memory = shared.as_deref_mut().unwrap_or(&mut own);
        while !memory.reserve::<T>(plan.needs) {
            if Memory::free_spare() {
                continue;
            }
            let mut smaller = *self.options;
            match plan.depth() {
                0 if plan.threads() > 1 => smaller = smaller.classical().sequential(),
                0 => {
                    return Err(Error::OutOfMemory {
                        bytes: plan.workspace_bytes(),
                    });
                }
                depth => smaller.recursion = Recursion::Depth(depth - 1),
            }
            plan = plan_with(&smaller);
        }

        memory.lend(plan.needs, leaf, |temporaries, scratch| {
            if let Some(beta) = self.beta {
                leaf.scale(c.as_mut(), beta);
            }
            let job = Job {
                c,
                a: self.a,
                b: self.b,
                overwrite,
                negate: self.update == Update::Subtract,
                alpha: self.alpha,
                balance: balance.filter(|_| plan.paired),
            };
            let work = || driver::multiply(leaf, &plan, job, temporaries, scratch);
            if plan.threads() > 1 && plan.depth() > 0 {
                // Entering the pool once spares each step the trip.
                threads::join(work, || ());
            } else {
                work();
            }
        });
        if self.options.workspace.is_none() {
            own.retire();
        }
        Ok(plan)
    }
}
