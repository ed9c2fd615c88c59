// Records that wait in a temporary file, so that a log of any length needs little memory.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <queue>
#include <span>
#include <string>
#include <vector>

namespace flitloom::detail {

/// A file without a name, which ends with the process.
class TemporaryFile {
 public:
  /// It lies beside the target if it can, since the folder for temporary files may be in memory.
  explicit TemporaryFile(std::string target) : target_(std::move(target)) {}
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile();

  /// A failure must not end the run, so it shows only in read().
  void append(std::span<const std::byte> bytes);

  /// Throws std::system_error.
  void read(std::uint64_t offset, std::span<std::byte> bytes) const;

 private:
  std::string target_;
  int descriptor_ = -1;
  int error_ = 0;
};

/// Gives its records back in the order of `Record::key()`, and equal ones as they came.
template <class Record>
class SortedSpool {
 public:
  explicit SortedSpool(std::string target) : file_(std::move(target)) {}

  void add(std::vector<Record> records) {
    if (records.empty()) {
      return;
    }
    std::ranges::stable_sort(records, {}, &Record::key);
    const std::uint64_t start = runs_.empty() ? 0 : runs_.back().end;
    if (runs_.empty() || records.front().key() < last_.key()) {
      runs_.push_back({start, start});
    }
    runs_.back().end += records.size();
    last_ = records.back();
    file_.append(std::as_bytes(std::span(records)));
  }

  /// Merges the sorted runs. Throws std::system_error.
  template <class Visit>
  void for_each(Visit visit) const {
    using Head = std::pair<decltype(last_.key()), std::size_t>;
    std::priority_queue<Head, std::vector<Head>, std::greater<>> heads;
    std::vector<Run> runs = runs_;
    const auto offer = [&](std::size_t index) {
      if (Run& run = runs[index]; !run.ahead.empty() || refill(run)) {
        heads.emplace(run.ahead.back().key(), index);
      }
    };
    for (std::size_t index = 0; index < runs.size(); ++index) {
      offer(index);
    }
    while (!heads.empty()) {
      const std::size_t index = heads.top().second;
      heads.pop();
      visit(runs[index].ahead.back());
      runs[index].ahead.pop_back();
      offer(index);
    }
  }

 private:
  struct Run {
    std::uint64_t next;
    std::uint64_t end;
    std::vector<Record> ahead{};  // The next is the last.
  };

  bool refill(Run& run) const {
    constexpr std::uint64_t buffered_records = 1U << 14U;
    constexpr std::uint64_t least_records = 16;
    run.ahead.resize(
        std::min(run.end - run.next, std::max(least_records, buffered_records / runs_.size())));
    file_.read(run.next * sizeof(Record), std::as_writable_bytes(std::span(run.ahead)));
    run.next += run.ahead.size();
    std::ranges::reverse(run.ahead);
    return !run.ahead.empty();
  }

  TemporaryFile file_;
  std::vector<Run> runs_;
  Record last_{};
};

}  // namespace flitloom::detail
