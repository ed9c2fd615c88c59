#include <flitloom/embed/network.hpp>
#include <flitloom/kernel/detail/joined.hpp>

#include "hosted_network.hpp"
#include "results.hpp"

namespace flitloom::embed {
namespace {

struct Arrived {
  const Message* message = nullptr;
  unsigned vc = 0;
};

Arrived oldest_at(const detail::HostedNetwork& hosted, NodeId node) {
  Arrived oldest;
  for (unsigned subnetwork = 0; subnetwork < hosted.subnetworks(); ++subnetwork) {
    const detail::HostLink& at = hosted.link(node, subnetwork);
    flitloom::detail::for_each_bit(at.filled_vcs, [&](unsigned vc) {
      const Message& first = hosted.queues().first_arrived(at, vc);
      if (oldest.message == nullptr || first.delivered < oldest.message->delivered) {
        oldest = {&first, vc};
      }
    });
  }
  return oldest;
}

}  // namespace

Deadlock::Deadlock(std::vector<std::string> cycle)
    : Error("deadlock: each of these queues waits for the next, and the last for the first: " +
            flitloom::detail::joined(cycle, ", ")),
      cycle_(std::make_shared<std::vector<std::string>>(std::move(cycle))) {}

Network::Network(const std::string& file, const std::vector<std::string>& overrides)
    : Network(file, overrides, Catalogue()) {}

Network::Network(const std::string& file, const std::vector<std::string>& overrides,
                 const Catalogue& catalogue)
    : hosted_(std::make_unique<detail::HostedNetwork>(detail::HostedSettings(
          file, overrides, flitloom::detail::TrafficFrom::host, catalogue))) {}

Network::Network(Network&& other) noexcept = default;
Network& Network::operator=(Network&& other) noexcept = default;
Network::~Network() = default;

detail::HostedNetwork& Network::hosted() const {
  if (!hosted_) [[unlikely]] {
    throw Error("this network has been moved from; use the one that it was moved to");
  }
  return *hosted_;
}

std::uint32_t Network::nodes() const { return hosted().queues().nodes(); }
unsigned Network::subnetworks() const { return hosted().subnetworks(); }
unsigned Network::classes() const { return hosted().queues().classes(); }
unsigned Network::flit_bytes() const { return hosted().config().format.flit_bytes; }
const std::vector<std::string>& Network::notices() const { return hosted().notices(); }
const std::string& Network::engine() const { return hosted().config().engine_text; }
std::uint64_t Network::now() const { return hosted().now(); }
std::uint64_t Network::outstanding() const { return hosted().queues().outstanding(); }

bool Network::can_send(std::uint32_t source, std::uint64_t bytes, unsigned traffic_class,
                       unsigned subnetwork) const {
  return hosted().can_send(source, bytes, traffic_class, subnetwork);
}

void Network::send(const Message& message) { hosted().send(message); }

void Network::advance(std::uint64_t cycles) { hosted().advance(cycles); }

std::optional<Message> Network::peek(std::uint32_t node) const {
  const Message* message = oldest_at(hosted(), node).message;
  return message != nullptr ? std::optional(*message) : std::nullopt;
}

std::optional<Message> Network::receive(std::uint32_t node) {
  const auto [message, vc] = oldest_at(hosted(), node);
  return message != nullptr ? std::optional(hosted_->take(node, message->subnetwork, vc))
                            : std::nullopt;
}

Results Network::results() const { return detail::results_of(hosted()); }

}  // namespace flitloom::embed
