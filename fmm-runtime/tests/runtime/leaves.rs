//! The SIMD leaves, on every instruction set, with odd shapes and strides.
//!
//! Float entries are small integers here, so that every method must give exactly the same result.

use std::fmt::Debug;

use fmm_runtime::{Element, Gemm, InstructionSet, Mat, Workspace, matmul};
use num_complex::Complex;
use rayon::prelude::*;

use crate::support::*;

/// An element type with its reference arithmetic.
trait Number: Element + Copy + PartialEq + Debug {
    fn random(random: &mut Random) -> Self;
    fn multiply_add(self, x: &Self, y: &Self) -> Self;
    fn minus_one() -> Self;
}

macro_rules! numbers {
    ($($test:ident: $type:ty = $random:expr, $multiply_add:expr, $minus_one:expr;)*) => {$(
        impl Number for $type {
            fn random(random: &mut Random) -> Self {
                let make: fn(&mut Random) -> Self = $random;
                make(random)
            }

            fn multiply_add(self, x: &Self, y: &Self) -> Self {
                let compute: fn(Self, Self, Self) -> Self = $multiply_add;
                compute(self, *x, *y)
            }

            fn minus_one() -> Self {
                $minus_one
            }
        }

        #[test]
        fn $test() {
            random_products::<$type>();
        }
    )*};
    (wrapping $($test:ident: $type:ty),*) => {
        numbers!($($test: $type = |r| (u128::from(r.bits()) << 64 | u128::from(r.bits())) as $type,
            |sum, x, y| sum.wrapping_add(x.wrapping_mul(y)), !0;)*);
    };
}

fn small(random: &mut Random) -> i8 {
    random.below(7) as i8 - 3
}

numbers! {
    f64_products: f64 = |r| small(r).into(), |sum, x, y| sum + x * y, -1.0;
    f32_products: f32 = |r| small(r).into(), |sum, x, y| sum + x * y, -1.0;
    complex_f64_products: Complex<f64> = |r| Complex::new(small(r).into(), small(r).into()), |sum, x, y| sum + x * y, (-1.0).into();
    complex_f32_products: Complex<f32> = |r| Complex::new(small(r).into(), small(r).into()), |sum, x, y| sum + x * y, (-1.0).into();
}
numbers!(wrapping i8_products: i8, u16_products: u16, i32_products: i32, u64_products: u64,
    isize_products: isize, i128_products: i128);

/// One product with a random update and random layouts.
fn check<T: Number>(random: &mut Random, gemm: Gemm<'_>, shape: [usize; 3]) {
    check_scanned::<T>(random, gemm.skip_scan(), shape);
}

/// Returns the plan's depth.
fn check_scanned<T: Number>(random: &mut Random, gemm: Gemm<'_>, [m, k, n]: [usize; 3]) -> usize {
    let [a, b, old] =
        [(m, k), (k, n), (m, n)].map(|(rows, cols)| random.matrix(rows, cols, T::random));
    let product = triple_loop(a.as_ref(), b.as_ref(), T::zero(), T::multiply_add);
    let [a, b, mut c] = [&a, &b, &old].map(|matrix| Strided::new(random, matrix, T::minus_one()));
    let context = format!(
        "{m}x{k}x{n}, strides {:?}, {gemm:?}",
        [&c, &a, &b].map(|x| x.as_ref().strides())
    );
    let one = T::zero().multiply_add(&T::minus_one(), &T::minus_one());
    let (out, a, b) = (c.as_mut(), a.as_ref(), b.as_ref());
    let (result, alpha, beta) = match random.below(5) {
        0 | 1 => (gemm.run(out, a, b), one, T::zero()),
        2 => (gemm.accumulate().run(out, a, b), one, one),
        3 => (gemm.subtract().run(out, a, b), T::minus_one(), one),
        _ => {
            let (alpha, beta) = (T::random(random), T::random(random));
            (gemm.scale(alpha, beta).run(out, a, b), alpha, beta)
        }
    };
    result.unwrap();
    let entry = |i, j| {
        T::zero()
            .multiply_add(&alpha, &product[(i, j)])
            .multiply_add(&beta, &old[(i, j)])
    };
    assert!(c.into_mat() == Mat::from_fn(m, n, entry), "{context}");
    gemm.plan(a, b).unwrap().depth()
}

fn random_products<T: Number>() {
    let mut random = Random(size_of::<T>() as u64);
    for set in InstructionSet::available() {
        let gemm = Gemm::new().instruction_set(set);
        for _ in 0..150 {
            let shape = [20, 20, 70].map(|bound| random.below(bound));
            check::<T>(&mut random, gemm, shape);
        }
        for round in 0..60 {
            let shape = [(); 3].map(|()| 1 + random.below(45));
            let scheme = integer_schemes()[round % 5];
            check::<T>(&mut random, gemm.scheme(scheme).depth(1 + round % 3), shape);
        }
        // Thin shapes, and ones that need several blocks along a side.
        for shape in [
            [1, 700, 90],
            [90, 700, 1],
            [7, 1200, 70],
            [70, 1200, 7],
            [9, 3, 2100],
            [200, 1, 70],
            [2, 20_000, 1],
        ] {
            for _ in 0..3 {
                check::<T>(&mut random, gemm, shape);
            }
        }
    }
}

#[test]
fn large_products_on_any_number_of_threads() {
    let mut random = Random(2);
    for set in InstructionSet::available() {
        let gemm = Gemm::new().instruction_set(set);
        for (threads, depth, shape) in [
            (1, 0, [40, 600, 530]),
            (2, 0, [530, 20, 531]),
            (3, 0, [300, 600, 20]),
            (2, 1, [31, 1201, 301]),
            (3, 2, [263, 266, 261]),
            (7, 1, [301, 200, 190]),
        ] {
            on_threads(threads, || {
                check::<f64>(&mut random, gemm.depth(depth), shape)
            });
        }
    }
}

#[test]
fn a_few_rows_by_a_matrix_beyond_the_cache() {
    let mut random = Random(7);
    for set in InstructionSet::available() {
        // Every number of rows that is streamed, and every remainder of the inner side.
        for rows in 1..=13 {
            let (gemm, shape) = (Gemm::new().instruction_set(set), [rows, 60 + rows, 1101]);
            on_threads(1 + rows % 2, || {
                check::<f64>(&mut random, gemm, shape);
                check::<u64>(&mut random, gemm, shape);
            });
        }
    }
}

/// Random layouts seldom leave both B and C dense, as the path for outer products needs.
#[test]
fn dense_outer_products_at_every_alignment() {
    fn check_dense<T: Number>(gemm: Gemm<'_>) {
        let mut random = Random(9);
        // Rows of an odd length start at every place within a vector.
        let [a, b] = [(17, 1), (1, 257)].map(|(rows, cols)| random.matrix(rows, cols, T::random));
        let mut c = random.matrix(17, 257, T::random);
        let onto = |old: &Mat<T>| {
            let entry = |i, j| old[(i, j)].multiply_add(&a[(i, 0)], &b[(0, j)]);
            Mat::from_fn(17, 257, entry)
        };
        let updates = [
            (gemm.accumulate(), onto(&c)),
            (gemm, onto(&Mat::zeros(17, 257))),
        ];
        for (gemm, expected) in updates {
            gemm.run(c.as_mut(), a.as_ref(), b.as_ref()).unwrap();
            assert!(c == expected, "{gemm:?}");
        }
    }
    for set in InstructionSet::available() {
        let gemm = Gemm::new().instruction_set(set);
        check_dense::<f64>(gemm);
        check_dense::<f32>(gemm);
        check_dense::<u64>(gemm);
        check_dense::<i32>(gemm);
    }
}

#[test]
fn outer_products_in_any_layout() {
    let mut random = Random(8);
    for set in InstructionSet::available() {
        // The last run of a row is shorter than a vector, and threads cut rows or columns.
        for shape in [[17, 1, 257], [3, 1, 8193], [601, 1, 603], [2, 1, 200_001]] {
            for threads in 1..=3 {
                let gemm = Gemm::new().instruction_set(set);
                on_threads(threads, || {
                    check::<f64>(&mut random, gemm, shape);
                    check::<f32>(&mut random, gemm, shape);
                    check::<u16>(&mut random, gemm, shape);
                });
            }
        }
    }
}

#[test]
fn products_within_a_busy_pool_share_one_workspace() {
    let workspace = Workspace::new();
    let product = |seed: usize| {
        let gemm = Gemm::new().instruction_set(InstructionSet::Portable);
        let gemm = gemm.depth(seed % 3).workspace(&workspace);
        check::<i32>(&mut Random(seed as u64), gemm, [130, 131, 132]);
    };
    for threads in [2, 5, 13] {
        on_threads(threads, || (0..9).into_par_iter().for_each(product));
    }
}

#[test]
fn blocks_that_are_packed_ahead_in_any_layout() {
    let mut random = Random(5);
    for set in InstructionSet::available() {
        for round in 0..6 {
            let gemm = Gemm::new().instruction_set(set).depth(1 + round % 2);
            let shape = [70, 130, 140].map(|least| least + random.below(40));
            on_threads(1 + round % 3, || {
                check::<f64>(&mut random, gemm, shape);
                check::<f32>(&mut random, gemm, shape);
                check::<u16>(&mut random, gemm, shape);
                check::<Complex<f64>>(&mut random, gemm, shape);
            });
        }
    }
}

#[test]
fn paired_tiles_in_any_layout() {
    let mut random = Random(6);
    for round in 0..12 {
        // Leaves whose depths leave every remainder after the groups, and some in two passes.
        let depth = 1 + round / 10;
        let leaf = [
            64 + random.below(9),
            if round < 4 { 600 } else { 64 } + round,
            64 + random.below(70),
        ];
        let (gemm, shape) = (
            Gemm::new().depth(depth),
            leaf.map(|side| (side << depth) + round % 2),
        );
        let check = [
            check_scanned::<f64>,
            check_scanned::<f32>,
            check_scanned::<Complex<f64>>,
            check_scanned::<Complex<f32>>,
        ][round % 4];
        assert_eq!(
            on_threads(1 + round % 3, || check(&mut random, gemm, shape)),
            depth
        );
    }
}

#[test]
fn a_panel_of_a_taller_than_its_buffer() {
    check::<f64>(&mut Random(3), Gemm::new().depth(1), [6002, 1140, 2]);
}

#[test]
fn the_old_c_is_never_read() {
    let mut random = Random(4);
    let (a, b) = (
        random.matrix(17, 19, Random::uniform),
        random.matrix(19, 23, Random::uniform),
    );
    for set in InstructionSet::available() {
        for depth in 0..=4 {
            let gemm = Gemm::new().instruction_set(set).depth(depth).skip_scan();
            let [mut c, mut scaled] = [(); 2].map(|()| Mat::from_fn(17, 23, |_, _| f64::NAN));
            gemm.run(c.as_mut(), a.as_ref(), b.as_ref()).unwrap();
            gemm.scale(1.0, 0.0)
                .run(scaled.as_mut(), a.as_ref(), b.as_ref())
                .unwrap();
            assert!(is_close(&c, &float_product(&a, &b), 1e-13) && c == scaled);
        }
    }
}

#[test]
fn sums_that_overflow_wrap_back() {
    let a = Mat::from_fn(16, 16, |_, _| i32::MAX);
    let identity = Mat::from_fn(16, 16, |i, j| i32::from(i == j));
    let mut c = Mat::zeros(16, 16);
    matmul(c.as_mut(), a.as_ref(), identity.as_ref());
    assert_eq!(c, a);
    for set in InstructionSet::available() {
        let mut c = Mat::zeros(16, 16);
        Gemm::new()
            .instruction_set(set)
            .cutoff(1)
            .run(c.as_mut(), a.as_ref(), identity.as_ref())
            .unwrap();
        assert_eq!(c, a);
    }
}
