// Tunes the C library's heap for the flitloom command. A library must not do this to its users.
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>

// The sanitizers bring heaps of their own.
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
namespace {

bool is_limited(int resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY;
}

// NOLINTBEGIN(concurrency-mt-unsafe): there is no other thread yet.
void tune_heap(int /*argc*/, char** /*argv*/, char** /*environment*/) {
  // Saved states come and go, and fresh pages for each would cost more than the copying.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);

  // Elaboration makes a great many small objects, and a short run spends a quarter of its time in
  // their page faults. So the heap starts with a long stretch of huge pages, and then grows in
  // large steps. Pages cost nothing until they are touched, but do count against a limit of
  // addresses.
  constexpr std::uintptr_t huge_page_bytes = std::uintptr_t{2} << 20U;
  mallopt(M_TOP_PAD, (is_limited(RLIMIT_AS) || is_limited(RLIMIT_DATA) ? 4 : 96) << 20);
  [[maybe_unused]] static void* volatile kept = nullptr;
  kept = std::malloc(1);  // It makes the heap grow.
  char* const start = static_cast<char*>(kept);
  const std::uintptr_t gap = -reinterpret_cast<std::uintptr_t>(start) % huge_page_bytes;
  if (const char* const end = static_cast<char*>(sbrk(0));
      start != nullptr && end > start + gap && end - start < (128 << 20)) {
    madvise(start + gap, static_cast<std::size_t>(end - start) - gap, MADV_HUGEPAGE);
    // Only now may malloc write there, or the first huge page would be a small one.
    kept = std::malloc(gap);
  }
  mallopt(M_TOP_PAD, 4 << 20);
}
// NOLINTEND(concurrency-mt-unsafe)

// This runs before the shared libraries' constructors, of which SystemC's fills 3 MiB.
[[gnu::used, gnu::section(".preinit_array")]] constexpr auto* before_all = &tune_heap;

}  // namespace
#endif
