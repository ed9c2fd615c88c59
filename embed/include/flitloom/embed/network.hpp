// A network inside another program. The host needs only C++17, and sees nothing of SystemC.
// docs/embedding.md explains it.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace flitloom {
class Catalogue;
}  // namespace flitloom

namespace flitloom::embed {

namespace detail {
class HostedNetwork;
}  // namespace detail

/// A wrong configuration or a wrong call. The network is as it was before that call.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Some packets can never move again. The rest of the network goes on if it is advanced further.
class Deadlock : public Error {
 public:
  explicit Deadlock(std::vector<std::string> cycle);

  /// Queues of which each waits for the next, and the last for the first.
  [[nodiscard]] const std::vector<std::string>& cycle() const { return *cycle_; }

 private:
  std::shared_ptr<const std::vector<std::string>> cycle_;
};

/// It selects the virtual channels that router.message_vcs gives it. Data may use all.
enum class Kind : std::uint8_t { data, read_request, write_request, read_reply, write_reply };

/// It travels as one packet, and carries no data but its tag.
struct Message {
  std::uint32_t source = 0;
  std::uint32_t destination = 0;
  std::uint64_t bytes = 0;
  std::uint64_t tag = 0;  ///< The host's own; the network never reads it.
  unsigned traffic_class = 0;
  unsigned subnetwork = 0;  ///< A class with a subnetwork of its own takes that instead.
  Kind kind = Kind::data;
  std::uint64_t sent = 0;       ///< The network fills in this cycle and the next.
  std::uint64_t delivered = 0;  ///< That in which its last flit arrived.
};

/// The `results` of a run, over all cycles so far. docs/results.md describes them.
struct Results {
  std::string status;  ///< "ok" or "deadlock".
  std::map<std::string, double>
      numbers;       ///< By names such as "latency.mean", unless they are null.
  std::string json;  ///< All of them, as one object.
};

/// Any number may exist at once, and different threads may use different ones. A host that is
/// itself a SystemC program must make and destroy them on SystemC's thread. Every member but the
/// destructor and the assignment throws Error once the network has been moved from.
class Network {
 public:
  /// The file is a TOML, BookSim or Noxim configuration, and each override is "KEY=VALUE".
  explicit Network(const std::string& file, const std::vector<std::string>& overrides = {});
  /// The file may also name what the catalogue adds, such as a kind of router. That needs the
  /// static libraries flitloom::embed and flitloom::platforms.
  Network(const std::string& file, const std::vector<std::string>& overrides,
          const Catalogue& catalogue);
  Network(Network&& other) noexcept;
  Network& operator=(Network&& other) noexcept;
  ~Network();

  [[nodiscard]] std::uint32_t nodes() const;
  [[nodiscard]] unsigned subnetworks() const;
  [[nodiscard]] unsigned classes() const;
  [[nodiscard]] unsigned flit_bytes() const;  ///< Of the first subnetwork.

  /// What the command would print as notes, such as the keys that have no effect.
  [[nodiscard]] const std::vector<std::string>& notices() const;

  /// Whether it runs on tiles or on router modules, for people.
  [[nodiscard]] const std::string& engine() const;

  /// The first cycle that has not been simulated.
  [[nodiscard]] std::uint64_t now() const;

  /// Whether the source's queue has room now. Throws Error if it never could have.
  [[nodiscard]] bool can_send(std::uint32_t source, std::uint64_t bytes, unsigned traffic_class = 0,
                              unsigned subnetwork = 0) const;

  /// Throws Error unless can_send().
  void send(const Message& message);

  /// An empty network passes any number of cycles at once. Throws Deadlock at the cycle in which it
  /// has found one, which now() then gives.
  void advance(std::uint64_t cycles = 1);

  /// The message that has waited longest at a node, if there is one.
  [[nodiscard]] std::optional<Message> peek(std::uint32_t node) const;

  /// The same, which it then takes. A host that leaves messages waiting stalls the network.
  std::optional<Message> receive(std::uint32_t node);

  /// The messages that were sent and have not been received.
  [[nodiscard]] std::uint64_t outstanding() const;

  [[nodiscard]] Results results() const;

 private:
  [[nodiscard]] detail::HostedNetwork& hosted() const;

  std::unique_ptr<detail::HostedNetwork> hosted_;
};

}  // namespace flitloom::embed
