// Stands in for the interface by which ONNXim calls its fork of BookSim. docs/adapters.md explains
// it.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

namespace booksim2 {

/// Errors are exceptions that derive from std::runtime_error.
class Interconnect {
 public:
  // NOLINTNEXTLINE(readability-identifier-naming): the host sets these names.
  enum class Type { READ, WRITE, READ_REPLY, WRITE_REPLY, ANY };

  /// No string passes into the library, since ONNXim is built with libstdc++'s old ABI.
  Interconnect(const std::string& config_file, int nodes)
      : Interconnect(config_file.c_str(), nodes) {}
  Interconnect(const char* config_file, int nodes);
  Interconnect(const Interconnect&) = delete;
  Interconnect& operator=(const Interconnect&) = delete;
  ~Interconnect();

  /// One cycle.
  void run();

  [[nodiscard]] bool is_full(std::uint32_t node, std::uint32_t subnet, std::uint32_t bytes) const;
  void push(void* packet, std::uint32_t subnet, std::uint64_t address, int bytes, Type type,
            int source, int destination);

  [[nodiscard]] bool is_empty(std::uint32_t node, std::uint32_t subnet) const {
    return (node < nodes_ && subnet == 0 ? *filled_vcs_[node] : filled_vcs(node, subnet)) == 0;
  }
  /// Null if nothing has arrived.
  [[nodiscard]] const void* top(std::uint32_t node, std::uint32_t subnet) const;
  /// As in the fork, it does nothing if nothing has arrived.
  void pop(std::uint32_t node, std::uint32_t subnet);

  [[nodiscard]] std::uint32_t get_flit_size() const;
  [[nodiscard]] std::uint64_t get_cycle() const;

  /// To standard output.
  void print_stats();

 private:
  struct Parts;

  [[nodiscard]] std::uint64_t filled_vcs(std::uint32_t node, std::uint32_t subnet) const;

  std::unique_ptr<Parts> parts_;
  // A host asks every node in every cycle, so for the first subnetwork that takes no call.
  const std::uint64_t* const* filled_vcs_ = nullptr;
  std::uint32_t nodes_ = 0;
};

}  // namespace booksim2
