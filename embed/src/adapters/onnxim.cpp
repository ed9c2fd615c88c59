#include <fmt/core.h>

#include <flitloom/embed/onnxim/booksim2/Interconnect.hpp>

#include "adapters/pointer_tags.hpp"
#include "hosted_network.hpp"
#include "results.hpp"

namespace booksim2 {

using flitloom::embed::Error;
namespace embedded = flitloom::embed::detail;

struct Interconnect::Parts {
  explicit Parts(const embedded::HostedSettings& read) : hosted(read) {
    for (flitloom::NodeId node = 0; node < hosted.queues().nodes(); ++node) {
      filled_vcs.push_back(&hosted.link(node, 0).filled_vcs);
    }
  }

  embedded::HostedNetwork hosted;
  std::vector<const std::uint64_t*> filled_vcs;  // By node.
};

Interconnect::Interconnect(const char* config_file, int nodes) {
  if (config_file == nullptr) {
    throw Error("the interconnect needs a configuration file");
  }
  embedded::HostedSettings read(config_file, {}, flitloom::detail::TrafficFrom::booksim_host);
  if (const flitloom::NodeId own = read.config.value().network.topology().nodes();
      nodes < 1 || static_cast<flitloom::NodeId>(nodes) > own) {
    throw Error(
        fmt::format("{}: the host has {} nodes, but the network has {}", config_file, nodes, own));
  }
  parts_ = std::make_unique<Parts>(read);
  filled_vcs_ = parts_->filled_vcs.data();
  nodes_ = parts_->hosted.queues().nodes();
}

Interconnect::~Interconnect() = default;

void Interconnect::run() { parts_->hosted.advance(1); }

bool Interconnect::is_full(std::uint32_t node, std::uint32_t subnet, std::uint32_t bytes) const {
  return !parts_->hosted.can_send(node, bytes, 0, subnet);
}

void Interconnect::push(void* packet, std::uint32_t subnet, std::uint64_t /*address*/, int bytes,
                        Type type, int source, int destination) {
  if (bytes < 0) [[unlikely]] {
    throw Error(fmt::format("a packet cannot have {} bytes", bytes));
  }
  if (source < 0 || destination < 0) [[unlikely]] {
    embedded::HostedNetwork::refuse_number("node", std::min(source, destination),
                                           parts_->hosted.queues().nodes());
  }
  if (type < Type::READ || type > Type::ANY) [[unlikely]] {
    embedded::HostedNetwork::refuse_number("packet type", static_cast<int>(type), 5);
  }
  const auto kind =
      static_cast<flitloom::embed::Kind>(type == Type::ANY ? 0 : static_cast<int>(type) + 1);
  parts_->hosted.send(
      {static_cast<flitloom::NodeId>(source), static_cast<flitloom::NodeId>(destination),
       static_cast<std::uint64_t>(bytes), embedded::tag_of(packet), 0, subnet, kind});
}

std::uint64_t Interconnect::filled_vcs(std::uint32_t node, std::uint32_t subnet) const {
  return parts_->hosted.link(node, subnet).filled_vcs;
}

// As in the fork, the lowest channel that holds a packet goes first.
const void* Interconnect::top(std::uint32_t node, std::uint32_t subnet) const {
  const embedded::HostLink& at = parts_->hosted.link(node, subnet);
  return at.filled_vcs == 0
             ? nullptr
             : embedded::pointer_of(
                   parts_->hosted.queues()
                       .first_arrived(at, flitloom::detail::lowest_bit(at.filled_vcs))
                       .tag);
}

void Interconnect::pop(std::uint32_t node, std::uint32_t subnet) {
  if (const std::uint64_t filled = parts_->hosted.link(node, subnet).filled_vcs; filled != 0) {
    parts_->hosted.take(node, subnet, flitloom::detail::lowest_bit(filled));
  }
}

std::uint32_t Interconnect::get_flit_size() const {
  return parts_->hosted.config().format.flit_bytes;
}

std::uint64_t Interconnect::get_cycle() const { return parts_->hosted.now(); }

void Interconnect::print_stats() {
  embedded::print_notices(parts_->hosted);
  embedded::print_means(parts_->hosted, {});
}

}  // namespace booksim2
