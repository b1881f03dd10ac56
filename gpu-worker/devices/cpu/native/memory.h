// Advice to the kernel about buffers that JavaScript owns.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include "simd.h"

inline void advise(Floats buffer, int advice) {
  const uintptr_t page = sysconf(_SC_PAGESIZE);
  const uintptr_t begin = (uintptr_t(buffer.data) + page - 1) / page * page;
  const uintptr_t end = uintptr_t(buffer.data + buffer.size) / page * page;
  if (begin < end) madvise(reinterpret_cast<void*>(begin), end - begin, advice);
}

// Asks for huge pages, which spare random row reads their TLB misses, and returns the index of
// the first float that starts a cache line.
inline Size prepareBuffer(Floats buffer) {
#ifdef MADV_HUGEPAGE
  if (buffer.size >= 1 << 20) advise(buffer, MADV_HUGEPAGE);
#endif
  return (-uintptr_t(buffer.data) / 4) % LINE_FLOATS;
}

// Gives a buffer's pages back now, not at some later garbage collection. It stays safe to read.
inline void discardBuffer(Floats buffer) { advise(buffer, MADV_DONTNEED); }
