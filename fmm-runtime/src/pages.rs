//! Advice to the system on a workspace's pages. Only Linux takes it.

const HUGE_PAGE: usize = 2 << 20;
/// No system has smaller pages.
pub(crate) const PAGE: usize = 4096;

/// Huge pages save most page faults and TLB misses, and keep a packed block spread evenly over
/// the second-level cache.
///
/// # Safety
/// The caller owns the range.
pub(crate) unsafe fn ask_for_huge_ones(start: *mut u8, len: usize) {
    const MADV_HUGEPAGE: i32 = 14;
    // SAFETY: the caller's promise, and this advice never changes the contents.
    unsafe { advise(start, len, MADV_HUGEPAGE) };
}

/// Lets the system take the pages back when it is short of memory, and says whether it agreed.
///
/// # Safety
/// The caller owns the range, and calls [`take_back`] on any part that it uses again.
pub(crate) unsafe fn offer(start: *mut u8, len: usize) -> bool {
    const MADV_FREE: i32 = 8;
    // SAFETY: the caller's promise.
    unsafe { advise(start, len, MADV_FREE) }
}

/// Ends an [`offer`], by a write to each page. Any byte may then have become zero.
///
/// # Safety
/// The caller owns the range.
pub(crate) unsafe fn take_back(start: *mut u8, len: usize) {
    for offset in (0..len).step_by(PAGE).chain(len.checked_sub(1)) {
        // SAFETY: the byte is within the range.
        unsafe { start.add(offset).write_volatile(0) };
    }
}

/// Gives the advice for the whole huge pages within the range.
unsafe fn advise(start: *mut u8, len: usize, advice: i32) -> bool {
    let gap = start.addr().wrapping_neg() % HUGE_PAGE;
    let (start, len) = (
        start.wrapping_add(gap),
        len.saturating_sub(gap) / HUGE_PAGE * HUGE_PAGE,
    );
    cfg_select! {
        all(target_os = "linux", not(miri)) => {
            unsafe extern "C" {
                fn madvise(start: *mut u8, len: usize, advice: i32) -> i32;
            }
            // SAFETY: the callers own these pages, and allow for what their advice does.
            len > 0 && unsafe { madvise(start, len, advice) } == 0
        }
        _ => {
            let _ = (start, len, advice);
            false
        }
    }
}
