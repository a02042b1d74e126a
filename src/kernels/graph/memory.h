// The vector that the kernels use.
#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace crosscut {

// Asks for huge pages for a large array, as numpy does. With small ones, page faults and address
// translation take a third of the time on a large graph, and most of it on an elimination table.
inline void advise_huge_pages([[maybe_unused]] void* array, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::uintptr_t kPage = 4096, kHugePage = 2 << 20;  // bytes, as on x86-64
  if (bytes < kHugePage) return;
  const auto address = reinterpret_cast<std::uintptr_t>(array);
  madvise(reinterpret_cast<void*>(address - address % kPage), bytes, MADV_HUGEPAGE);
#endif
}

template <class T>
struct HugePageAllocator {
  using value_type = T;

  HugePageAllocator() = default;
  template <class Other>
  HugePageAllocator(const HugePageAllocator<Other>&) {}

  T* allocate(std::size_t count) {
    T* array = std::allocator<T>().allocate(count);
    advise_huge_pages(array, count * sizeof(T));
    return array;
  }
  void deallocate(T* array, std::size_t count) { std::allocator<T>().deallocate(array, count); }
  bool operator==(const HugePageAllocator&) const = default;
};

template <class T>
using Vector = std::vector<T, HugePageAllocator<T>>;

}  // namespace crosscut
