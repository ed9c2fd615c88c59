#include <fmt/core.h>
#include <sysc/kernel/sc_spawn.h>

#include <algorithm>
#include <flitloom/hw/detail/require_node.hpp>

#include "core.hpp"

namespace flitloom {
namespace detail {
namespace {

const TlmOptions& checked(const TlmOptions& options) {
  if (options.flit_bytes == 0 || options.max_outstanding == 0 || options.dmi_access_bytes == 0 ||
      options.packet_flits < 2 ||
      options.packet_flits > std::numeric_limits<std::uint16_t>::max()) {
    throw ModelError(
        "TlmOptions needs flit_bytes, max_outstanding and dmi_access_bytes of at least 1, and "
        "packet_flits from 2 to 65,535");
  }
  if (options.simulation.tick.value() < 2 || options.simulation.ranks.size() > 1) {
    throw ModelError(
        "an interconnect needs a cycle of at least twice SystemC's time resolution, and one rank");
  }
  return options;
}

TlmConfig config_of(const TlmInterconnect::Design& design, const TlmOptions& options) {
  return std::visit([&](const auto& one) { return TlmConfig{options, one}; }, design);
}

}  // namespace

TlmCore::TlmCore(const TlmConfig& config)
    : options(checked(config.options)),
      transport(std::make_unique<MessageTransport>(
          "network", config,
          [this](std::uint32_t id) {
            Transfer& transfer = transfers_[id];
            transfer.answered ? transfer.initiator->on_response(transfer)
                              : transfer.window->target->on_request(transfer);
          })),
      nodes(transport->network.nodes()),
      message_subnetworks_(config.message_subnetworks) {
  sc_core::sc_spawn_options method;
  method.spawn_method();
  method.dont_initialize();
  method.set_sensitivity(&action_due_);
  sc_core::sc_spawn([this] { run_actions(); }, "actions", &method);
}

TlmCore::~TlmCore() = default;

const Window* TlmCore::decode(std::uint64_t address, std::uint64_t bytes) const {
  const auto above = windows.upper_bound(address);
  if (above == windows.begin()) {
    return nullptr;
  }
  const Window& window = std::prev(above)->second;
  const std::uint64_t offset = address - window.range.base;
  return offset < window.range.bytes && bytes <= window.range.bytes - offset ? &window : nullptr;
}

Transfer& TlmCore::open(Payload& payload, InitiatorSide& initiator, const Window* window,
                        bool blocking) {
  if (spare_.empty()) {
    spare_.push_back(&transfers_.emplace_back());
    spare_.back()->id = static_cast<std::uint32_t>(transfers_.size() - 1);
  }
  Transfer& transfer = *spare_.back();
  spare_.pop_back();
  transfer.payload = &payload;
  transfer.initiator = &initiator;
  transfer.window = window;
  transfer.address = payload.get_address();
  transfer.order = initiator.next_order++;
  transfer.answered = transfer.returned = transfer.unwanted = false;
  transfer.blocking = blocking;
  transfer.held = payload.has_mm();
  if (transfer.held) {
    payload.acquire();
  }
  return transfer;
}

void TlmCore::let_go(Transfer& transfer) {
  if (Payload* const payload = std::exchange(transfer.payload, nullptr)) {
    if (!transfer.returned) {
      payload->set_address(transfer.address);
    }
    if (transfer.held) {
      payload->release();
    }
  }
}

void TlmCore::close(Transfer& transfer) {
  let_go(transfer);
  transfer.stand_in.reset();
  spare_.push_back(&transfer);
}

TlmMessage TlmCore::message_between(NodeId initiator, NodeId target, bool writes, bool back,
                                    std::uint64_t bytes) const {
  const unsigned subnetwork = message_subnetworks_[(back ? 2U : 0U) + (writes ? 1U : 0U)];
  const std::size_t data_flits =
      divide_up(bytes, transport->network.subnetworks()[subnetwork].flit_bytes);
  const std::size_t packets =
      std::max<std::size_t>(divide_up(data_flits, options.packet_flits - 1), 1);
  return {.source = back ? target : initiator,
          .destination = back ? initiator : target,
          .flits = data_flits + packets,
          .subnetwork = subnetwork,
          .traffic_class = back ? TlmMessage::response_class : TlmMessage::request_class};
}

sc_time TlmCore::round_trip(NodeId initiator, NodeId target, bool reads,
                            std::uint64_t bytes) const {
  const auto time = [&](bool back) {
    return transport->zero_load_time(
        message_between(initiator, target, !reads, back, back == reads ? bytes : 0));
  };
  return time(false) + time(true);
}

// Data goes with a write's request and with a read's response, and byte enables with the request.
TlmMessage TlmCore::message_of(const Transfer& transfer) const {
  const Payload& payload = *transfer.payload;
  const bool back = transfer.answered;
  std::uint64_t bytes = (back ? payload.is_read() && payload.is_response_ok() : payload.is_write())
                            ? payload.get_data_length()
                            : 0;
  if (!back && payload.get_byte_enable_ptr() != nullptr) {
    bytes += divide_up(payload.get_byte_enable_length(), 8);
  }
  TlmMessage message = message_between(transfer.initiator->node, transfer.window->target->node,
                                       payload.is_write(), back, bytes);
  message.id = transfer.id;
  message.order = transfer.order;
  return message;
}

void TlmCore::send_request(Transfer& transfer, const sc_time& delay) {
  transfer.number = transfer.window->target->next_number(*transfer.initiator);
  transport->post(message_of(transfer), delay);
}

void TlmCore::send_response(Transfer& transfer, const sc_time& delay) {
  transfer.answered = true;
  transport->post(message_of(transfer), delay);
}

void TlmCore::later(const sc_time& delay, std::function<void()> action) {
  actions_.emplace(sc_core::sc_time_stamp() + delay, std::move(action));
  action_due_.notify(delay);
}

void TlmCore::run_actions() {
  const sc_time& now = sc_core::sc_time_stamp();
  while (!actions_.empty() && actions_.begin()->first == now) {
    actions_.extract(actions_.begin()).mapped()();
  }
  if (!actions_.empty()) {
    action_due_.notify(actions_.begin()->first - now);
  }
}

}  // namespace detail

TlmInterconnect::TlmInterconnect(const sc_core::sc_module_name& name, const Design& design,
                                 const TlmOptions& options)
    : TlmInterconnect(name, detail::config_of(design, options)) {}

TlmInterconnect::TlmInterconnect(const sc_core::sc_module_name& name, const TlmConfig& config)
    : sc_module(name), core_(std::make_unique<detail::TlmCore>(config)) {}

TlmInterconnect::~TlmInterconnect() = default;

detail::TlmForward& TlmInterconnect::add_initiator(
    NodeId node, std::function<detail::TlmBackward*()> initiator) {
  detail::require_node(node, core_->nodes);
  ++core_->transport->initiators;
  return *core_->initiators.emplace_back(
      std::make_unique<detail::InitiatorSide>(*core_, node, std::move(initiator)));
}

void TlmInterconnect::check_target(NodeId node, const std::string& name, AddressRange range,
                                   std::uint64_t first_address) const {
  detail::require_node(node, core_->nodes);
  const auto last = [](AddressRange one) { return one.base + (one.bytes - 1); };
  if (range.bytes == 0 || last(range) < range.base ||
      last({first_address, range.bytes}) < first_address) {
    throw ModelError(
        fmt::format("the range of '{}' is empty, or passes the end of the addresses", name));
  }
  for (const auto& [base, other] : core_->windows) {
    if (range.base <= last(other.range) && base <= last(range)) {
      throw ModelError(fmt::format("'{}' at {:#x} to {:#x} overlaps '{}' at {:#x} to {:#x}", name,
                                   range.base, last(range), other.target->name, base,
                                   last(other.range)));
    }
  }
}

bool TlmInterconnect::add_range(NodeId node, const sc_core::sc_object& socket, AddressRange range,
                                TlmStyle style, std::uint64_t first_address) {
  const auto known =
      std::ranges::find(core_->targets, &socket, [](const auto& one) { return &one->port; });
  if (known == core_->targets.end()) {
    return false;
  }
  if ((*known)->node != node || (*known)->style != style) {
    throw ModelError(
        fmt::format("all ranges of '{}' must have the same node and style", socket.name()));
  }
  core_->windows[range.base] = {range, first_address, known->get()};
  return true;
}

detail::TlmBackward& TlmInterconnect::add_target(NodeId node, const sc_core::sc_object& socket,
                                                 AddressRange range, TlmStyle style,
                                                 std::uint64_t first_address,
                                                 std::function<detail::TlmForward*()> target) {
  detail::TargetSide& side = *core_->targets.emplace_back(
      std::make_unique<detail::TargetSide>(*core_, node, socket, style, std::move(target)));
  core_->windows[range.base] = {range, first_address, &side};
  return side;
}

std::uint64_t TlmInterconnect::flit_hops() const { return core_->transport->flit_hops; }
std::uint64_t TlmInterconnect::busy_cycles() const { return core_->transport->busy_cycles; }

}  // namespace flitloom
