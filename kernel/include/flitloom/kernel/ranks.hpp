// The processes that mpirun started together.
#pragma once

#include <cstddef>
#include <cstdint>
#include <flitloom/kernel/detail/packing.hpp>
#include <span>
#include <vector>

namespace flitloom {

/// A process's place among them. The default is a process on its own.
///
/// A value that goes between ranks is trivially copyable, or a vector or string, or has
/// `template <class Visit> void fields(Visit& visit) { visit(its, members); }`.
class Ranks {
 public:
  [[nodiscard]] unsigned rank() const { return rank_; }
  [[nodiscard]] unsigned size() const { return size_; }

  /// Deals `count` things out in runs of equal length.
  [[nodiscard]] bool owns(std::uint64_t index, std::uint64_t count) const {
    return index * size_ / count == rank_;
  }

  /// Every rank must call it, and gets all ranks' values in order.
  template <class T>
  [[nodiscard]] std::vector<T> gather(T own) const {
    std::vector<T> values(size_, own);
    if (size_ > 1) {
      detail::Packer writer;
      writer(own);
      std::vector<std::vector<std::byte>> parts = gather_bytes(writer.bytes());
      for (unsigned rank = 0; rank < size_; ++rank) {
        detail::Packer reader(std::move(parts[rank]));
        reader(values[rank]);
      }
    }
    return values;
  }

  /// The same for lists, which are joined.
  template <class T>
  [[nodiscard]] std::vector<T> join(std::vector<T> own) const {
    if (size_ == 1) {
      return own;
    }
    std::vector<T> all;
    for (const std::vector<T>& part : gather(std::move(own))) {
      all.insert(all.end(), part.begin(), part.end());
    }
    return all;
  }

 private:
  friend class MpiSession;

  [[nodiscard]] std::vector<std::vector<std::byte>> gather_bytes(
      std::span<const std::byte> own) const;

  unsigned rank_ = 0;
  unsigned size_ = 1;
};

/// Joins MPI, if a launcher started the process or the program has joined already. A program may
/// make any number of them; MPI ends when the process exits. Throws ModelError if Flitloom was
/// built without MPI, or if MPI does not find the launcher's other processes.
class MpiSession {
 public:
  MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession();

  [[nodiscard]] const Ranks& ranks() const { return ranks_; }

  /// Ends all ranks, for an error that the others do not know of. Returns if there are none.
  void abort(int exit_status) const;

 private:
  Ranks ranks_;
};

}  // namespace flitloom
