//! The heap, which tells the worker when it cannot grow. Rust would abort without a word.

use std::alloc::{GlobalAlloc, Layout, System};

use crate::host;

struct Watched;

#[global_allocator]
static HEAP: Watched = Watched;

fn watched(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        host::lacks_memory();
    }
    block
}

// SAFETY: each call is passed on as it is, and the worker's function allocates nothing here.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        watched(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        watched(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        watched(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
