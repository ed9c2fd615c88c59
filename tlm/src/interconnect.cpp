#include <fmt/core.h>
#include <sysc/kernel/sc_spawn.h>

#include <flitloom/hw/detail/require_node.hpp>

#include "core.hpp"

namespace flitloom {
namespace detail {
namespace {

const TlmOptions& checked(const TlmOptions& options) {
  if (options.flit_bytes == 0 || options.max_outstanding == 0 || options.packet_flits < 2 ||
      options.packet_flits > std::numeric_limits<std::uint16_t>::max()) {
    throw ModelError(
        "TlmOptions needs flit_bytes and max_outstanding of at least 1, and packet_flits from 2 to "
        "65,535");
  }
  if (options.simulation.tick.value() < 2 || options.simulation.ranks.size() > 1) {
    throw ModelError(
        "an interconnect needs a cycle of at least twice SystemC's time resolution, and one rank");
  }
  return options;
}

}  // namespace

TlmCore::TlmCore(const TlmInterconnect::Design& design, const TlmOptions& chosen)
    : options(checked(chosen)),
      nodes(std::visit([](const auto& one) { return one.topology->nodes(); }, design)),
      transport(make_transport(design, options, [this](std::uint32_t id) {
        Transfer& transfer = transfers_[id];
        transfer.answered ? transfer.initiator->on_response(transfer)
                          : transfer.target->on_request(transfer);
      })) {
  sc_core::sc_spawn_options method;
  method.spawn_method();
  method.dont_initialize();
  method.set_sensitivity(&action_due_);
  sc_core::sc_spawn([this] { run_actions(); }, "actions", &method);
}

TlmCore::~TlmCore() = default;

TargetSide* TlmCore::decode(std::uint64_t address, std::uint64_t bytes) const {
  const auto above = targets.upper_bound(address);
  if (above == targets.begin()) {
    return nullptr;
  }
  TargetSide& target = *std::prev(above)->second;
  const std::uint64_t offset = address - target.range.base;
  return offset < target.range.bytes && bytes <= target.range.bytes - offset ? &target : nullptr;
}

Transfer& TlmCore::open(Payload& payload, InitiatorSide& initiator, TargetSide& target,
                        bool blocking) {
  if (spare_.empty()) {
    spare_.push_back(&transfers_.emplace_back());
    spare_.back()->id = static_cast<std::uint32_t>(transfers_.size() - 1);
  }
  Transfer& transfer = *spare_.back();
  spare_.pop_back();
  transfer.payload = &payload;
  transfer.initiator = &initiator;
  transfer.target = &target;
  transfer.order = initiator.next_order++;
  transfer.answered = false;
  transfer.blocking = blocking;
  transfer.held = payload.has_mm();
  if (transfer.held) {
    payload.acquire();
  }
  return transfer;
}

void TlmCore::close(Transfer& transfer) {
  spare_.push_back(&transfer);
  if (transfer.held) {
    transfer.payload->release();
  }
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
  const std::size_t data_flits = divide_up(bytes, options.flit_bytes);
  const std::size_t headers =
      std::max<std::size_t>(divide_up(data_flits, options.packet_flits - 1), 1);
  const NodeId near = transfer.initiator->node;
  const NodeId far = transfer.target->node;
  return {{.source = back ? far : near,
           .destination = back ? near : far,
           .bytes = data_flits + headers,
           .traffic_class = back ? TlmMessage::response_class : TlmMessage::request_class,
           .id = transfer.id},
          transfer.order};
}

void TlmCore::send_request(Transfer& transfer, const sc_time& delay) {
  transfer.number = transfer.target->next_number(*transfer.initiator);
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

namespace {}  // namespace

TlmInterconnect::TlmInterconnect(const sc_core::sc_module_name& name, const Design& design,
                                 const TlmOptions& options)
    : sc_module(name), core_(std::make_unique<detail::TlmCore>(design, options)) {}

TlmInterconnect::~TlmInterconnect() = default;

detail::TlmForward& TlmInterconnect::add_initiator(
    NodeId node, std::function<detail::TlmBackward*()> initiator) {
  detail::require_node(node, core_->nodes);
  return *core_->initiators.emplace_back(
      std::make_unique<detail::InitiatorSide>(*core_, node, std::move(initiator)));
}

void TlmInterconnect::check_target(NodeId node, const std::string& name, AddressRange range) const {
  detail::require_node(node, core_->nodes);
  const auto last = [](AddressRange one) { return one.base + (one.bytes - 1); };
  if (range.bytes == 0 || last(range) < range.base) {
    throw ModelError(
        fmt::format("the range of '{}' is empty, or passes the end of the addresses", name));
  }
  for (const auto& [base, other] : core_->targets) {
    if (range.base <= last(other->range) && base <= last(range)) {
      throw ModelError(fmt::format("'{}' at {:#x} to {:#x} overlaps '{}' at {:#x} to {:#x}", name,
                                   range.base, last(range), other->name, base, last(other->range)));
    }
  }
}

detail::TlmBackward& TlmInterconnect::add_target(NodeId node, const std::string& name,
                                                 AddressRange range, TlmStyle style,
                                                 std::function<detail::TlmForward*()> target) {
  return *(core_->targets[range.base] = std::make_unique<detail::TargetSide>(
               *core_, node, name, range, style, std::move(target)));
}

std::uint64_t TlmInterconnect::flit_hops() const { return core_->transport->flit_hops; }
std::uint64_t TlmInterconnect::busy_cycles() const { return core_->transport->busy_cycles; }

}  // namespace flitloom
