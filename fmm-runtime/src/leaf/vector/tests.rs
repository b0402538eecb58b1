//! AVX-512's tiles, paired and not, on a portable vector of that size. They run on any processor.

use num_complex::Complex;

use super::VectorKernel;
use super::pairs::Broadcast;
use super::portable::Portable;
use crate::leaf::Balance;
use crate::leaf::complex::ComplexKernel;
use crate::leaf::kernel::Kernel;
use crate::leaf::nest::Packed;
use crate::request::Request;
use crate::{Gemm, Mat};

#[test]
fn wide_tiles_are_exact_on_small_whole_numbers() {
    // With a level, the inner side leaves 0, 1 and 2 terms after the groups, and then takes two
    // passes. The other sides leave every kind of edge, and several blocks of B.
    let shapes = [
        [24, 18, 64],
        [35, 21, 150],
        [14, 2, 81],
        [26, 1200, 420],
        [2, 40, 16],
    ];
    for [m, k, n] in shapes {
        let entry = |i: usize, j: usize| ((i * 31 + j * 17 + i * j) % 19) as f64 - 9.0;
        let (a, b) = (Mat::from_fn(m, k, entry), Mat::from_fn(k, n, entry));
        let inner_product = |i, j| (0..k).map(|term| a[(i, term)] * b[(term, j)]).sum::<f64>();
        let expected = Mat::from_fn(m, n, |i, j| entry(j, i) + inner_product(i, j));
        let pairings = [
            None,
            Some((0, Broadcast::Private)),
            Some((0, Broadcast::Shared)),
            Some((3, Broadcast::Private)),
            Some((-2, Broadcast::Shared)),
        ];
        for pairing in pairings {
            // SAFETY: a portable vector needs no instruction set.
            let kernel = unsafe { VectorKernel::<Portable<f64, 8>>::new() };
            let leaf = Packed(match pairing {
                Some((exponent, broadcast)) => {
                    kernel.with_pairs(Balance(exponent), broadcast).unwrap()
                }
                None => kernel,
            });
            for depth in 0..=2 {
                let gemm = Gemm::new().accumulate().depth(depth).skip_scan();
                let mut c = Mat::from_fn(m, n, |i, j| entry(j, i));
                let request = Request::new(&gemm, Some(c.as_mut()), a.as_ref(), b.as_ref());
                request.unwrap().execute(&leaf).unwrap();
                assert!(c == expected, "{m}x{k}x{n}, depth {depth}, {pairing:?}");
            }
        }
    }
}

/// Which task packs what ahead depends on the threads' timing, so it must not choose the tiles.
#[test]
fn paired_complex_tiles_round_alike_whatever_is_packed_ahead() {
    // With fewer rows, the layout of B would choose the length of the running sums.
    let [m, k, n] = [140, 300, 90];
    let entry = |i: usize, j: usize| Complex::cis((i * 31 + j * 17 + i * j) as f64);
    let (a, b) = (Mat::from_fn(m, k, entry), Mat::from_fn(k, n, entry));
    let a_by_columns = Mat::from_fn(k, m, |j, i| entry(i, j));
    let b_by_columns = Mat::from_fn(n, k, |j, i| entry(i, j));
    // SAFETY: a portable vector needs no instruction set.
    let kernel = ComplexKernel(unsafe { VectorKernel::<Portable<f64, 8>>::new() });
    let paired = Packed(kernel.paired(Balance(0)).unwrap());
    let product = |leaf: &Packed<_>, a, b| {
        let gemm = Gemm::new().sequential().classical();
        let mut c = Mat::zeros(m, n);
        let request = Request::new(&gemm, Some(c.as_mut()), a, b);
        request.unwrap().execute(leaf).unwrap();
        c
    };
    let by_rows = product(&paired, a.as_ref(), b.as_ref());
    assert!(by_rows != product(&Packed(kernel), a.as_ref(), b.as_ref()));
    assert!(by_rows == product(&paired, a_by_columns.as_ref().transpose(), b.as_ref()));
    assert!(by_rows == product(&paired, a.as_ref(), b_by_columns.as_ref().transpose()));
}
