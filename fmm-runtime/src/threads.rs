//! Work on rayon's current pool, without allocating.

/// The size of the current pool.
pub(crate) fn available() -> usize {
    #[cfg(feature = "rayon")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "rayon"))]
    1
}

/// How many of `threads` it pays to wake for work that takes one of them `nanoseconds`.
pub(crate) fn worth_waking(threads: usize, nanoseconds: f64) -> usize {
    #[cfg(feature = "rayon")]
    let inside_pool = rayon::current_thread_index().is_some();
    #[cfg(not(feature = "rayon"))]
    let inside_pool = false;
    // A caller outside the pool also has to sleep, and be woken in turn.
    let least_share = if inside_pool { 8e3 } else { 20e3 };
    threads.min((nanoseconds / least_share) as usize).max(1)
}

pub(crate) fn join(first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    #[cfg(feature = "rayon")]
    rayon::join(first, second);
    #[cfg(not(feature = "rayon"))]
    {
        first();
        second();
    }
}

/// Runs `work(0)` to `work(count - 1)`, side by side as far as the pool allows.
pub(crate) fn each(count: usize, work: &(dyn Fn(usize) + Sync)) {
    fn from(first: usize, count: usize, work: &(dyn Fn(usize) + Sync)) {
        let half = count / 2;
        match count {
            0 => {}
            1 => work(first),
            _ => join(
                || from(first, half, work),
                || from(first + half, count - half, work),
            ),
        }
    }
    from(0, count, work);
}
