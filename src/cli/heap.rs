//! Fewer page faults from glibc's heap. They are a fifth of a small model's run.

const MEBIBYTE: usize = 1 << 20;
const HUGE_PAGE: usize = 2 * MEBIBYTE;
/// glibc takes a larger block straight from the system, and gives back a free end of twice the size. It raises its
/// limits to these as a run goes on, but a short run is over by then.
const LARGEST_BLOCK: usize = 32 * MEBIBYTE;

/// Keeps freed memory for use again, and asks for the start of the heap in huge pages. Any of it may fail unnoticed.
pub(super) fn prepare() {
    // SAFETY: `mallopt` only sets parameters. The advice covers only the block just allocated, and changes no contents.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGEST_BLOCK as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * LARGEST_BLOCK as i32);
        libc::mallopt(libc::M_TOP_PAD, (2 * HUGE_PAGE) as i32);
        let size = LARGEST_BLOCK - MEBIBYTE;
        let block = std::hint::black_box(libc::malloc(size));
        if !block.is_null() {
            let lead = block.addr().next_multiple_of(HUGE_PAGE) - block.addr();
            libc::madvise(block.byte_add(lead), size - HUGE_PAGE, libc::MADV_HUGEPAGE);
            // What lies before the first huge page stays allocated, and untouched. The rest is free to be used next.
            std::hint::black_box(libc::realloc(block, lead + 1));
        }
    }
}
