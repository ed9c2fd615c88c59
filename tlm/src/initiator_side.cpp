// The rules are those of IEEE 1666, clause 15.2.
#include <typeinfo>
#include <utility>

#include "core.hpp"

namespace flitloom::detail {
namespace {

/// While it lives, the payload has the address that its target sees.
class LocalAddress {
 public:
  LocalAddress(Payload& payload, const Window& window)
      : payload_(payload), address_(payload.get_address()) {
    payload.set_address(window.to_local(address_));
  }
  LocalAddress(const LocalAddress&) = delete;
  LocalAddress& operator=(const LocalAddress&) = delete;
  ~LocalAddress() { payload_.set_address(address_); }

 private:
  Payload& payload_;
  std::uint64_t address_;
};

}  // namespace

const Window* InitiatorSide::window_for(Payload& payload) const {
  const unsigned width = payload.get_streaming_width();
  const unsigned length = payload.get_data_length();
  const Window* window =
      core_.decode(payload.get_address(), width > 0 ? std::min(width, length) : length);
  if (window == nullptr) {
    payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
  }
  return window;
}

void InitiatorSide::call_directly(Payload& payload, const Window& window, sc_time& delay) {
  Transfer transfer;
  transfer.payload = &payload;
  transfer.initiator = this;
  transfer.window = &window;
  const LocalAddress local(payload, window);
  delay += core_.transport->zero_load_time(core_.message_of(transfer));
  window.target->target()->b_transport(payload, delay);
  transfer.answered = true;
  delay += core_.transport->zero_load_time(core_.message_of(transfer));
  payload.set_dmi_allowed(payload.is_dmi_allowed() && core_.options.allow_dmi);
}

// A non-blocking target cannot be made to let go of a payload, and one without a manager dies with
// its initiator's call. So that target gets a stand-in, unless it may need the payload's own class.
void InitiatorSide::b_transport(Payload& payload, sc_time& delay) {
  const Window* window = window_for(payload);
  if (window == nullptr) {
    return;
  }
  const bool blocks = window->target->style == TlmStyle::blocking;
  if (core_.options.loosely_timed && blocks) {
    call_directly(payload, *window, delay);
    return;
  }
  Transfer& transfer = core_.open(payload, *this, window, true);
  if (!blocks && !transfer.held && typeid(payload) == typeid(Payload)) {
    transfer.stand_in = std::make_unique<StandIn>(payload, payload.get_data_length());
    transfer.stand_in->copy_data();
    transfer.payload = &transfer.stand_in->payload;
  }
  core_.send_request(transfer, std::exchange(delay, sc_core::SC_ZERO_TIME));
  try {
    sc_core::wait(transfer.done);
  } catch (...) {
    give_up(transfer);
    throw;
  }
  if (transfer.stand_in) {
    transfer.stand_in->give_back();
  }
  core_.close(transfer);
}

// The initiator's process has been reset or killed, or has had an exception thrown in it. A
// blocking target's call unwinds with it, as it would behind a plain bus.
void InitiatorSide::give_up(Transfer& transfer) {
  transfer.unwanted = true;
  const bool is_served = transfer.server.valid();
  if (is_served) {
    std::exchange(transfer.server, {}).kill();
  }
  if (transfer.stand_in) {
    transfer.stand_in->break_away();
  }
  if (is_served || transfer.returned) {
    core_.close(transfer);
  } else if (!transfer.window->target->holds(transfer.payload)) {
    TlmCore::let_go(transfer);
  } else if (!transfer.held && !transfer.stand_in) {
    SC_REPORT_WARNING("flitloom/tlm",
                      "b_transport was cut short while a non-blocking target held its payload, "
                      "which must stay as it is; give the payload a memory manager");
  }
}

// Completing at once implies a response, which must wait for one that is in progress.
tlm::tlm_sync_enum InitiatorSide::refuse(Payload& payload, tlm::tlm_phase& phase,
                                         const sc_time& delay) {
  if (responding_ == nullptr) {
    return tlm::TLM_COMPLETED;
  }
  Transfer& transfer = core_.open(payload, *this, nullptr, false);
  ++outstanding_;
  core_.later(delay, [this, &transfer] { on_response(transfer); });
  phase = tlm::END_REQ;
  return tlm::TLM_UPDATED;
}

tlm::tlm_sync_enum InitiatorSide::nb_transport_fw(Payload& payload, tlm::tlm_phase& phase,
                                                  sc_time& delay) {
  if (phase == tlm::END_RESP && responding_ != nullptr && !response_ends_ &&
      responding_->payload == &payload) {
    end_response(delay);
    return tlm::TLM_COMPLETED;
  }
  if (phase == tlm::END_RESP || phase == tlm::END_REQ || phase == tlm::BEGIN_RESP) {
    SC_REPORT_ERROR("flitloom/tlm",
                    "an initiator sent a phase that the base protocol does not allow");
  }
  if (phase != tlm::BEGIN_REQ) {
    return tlm::TLM_ACCEPTED;
  }
  const Window* window = window_for(payload);
  if (window == nullptr) {
    return refuse(payload, phase, delay);
  }
  Transfer& transfer = core_.open(payload, *this, window, false);
  if (outstanding_ < core_.options.max_outstanding) {
    ++outstanding_;
    core_.send_request(transfer, delay);
    phase = tlm::END_REQ;
    return tlm::TLM_UPDATED;
  }
  core_.later(delay, [this, &transfer] {
    waiting_.push_back(&transfer);
    admit();
  });
  return tlm::TLM_ACCEPTED;
}

void InitiatorSide::admit() {
  while (!waiting_.empty() && outstanding_ < core_.options.max_outstanding) {
    Transfer& transfer = *waiting_.front();
    waiting_.pop_front();
    ++outstanding_;
    core_.send_request(transfer, sc_core::SC_ZERO_TIME);
    tlm::tlm_phase phase = tlm::END_REQ;
    sc_time delay;
    transfer.unwanted =
        initiator()->nb_transport_bw(*transfer.payload, phase, delay) == tlm::TLM_COMPLETED;
  }
}

void InitiatorSide::on_response(Transfer& transfer) {
  if (transfer.unwanted) {
    outstanding_ -= transfer.blocking ? 0 : 1;
    core_.close(transfer);
    admit();
    return;
  }
  Payload& payload = *transfer.payload;
  transfer.returned = true;
  payload.set_address(transfer.address);
  payload.set_dmi_allowed(payload.is_dmi_allowed() && core_.options.allow_dmi);
  if (transfer.blocking) {
    transfer.done.notify();
  } else {
    responses_.push_back(&transfer);
    offer_response();
  }
}

void InitiatorSide::offer_response() {
  if (responding_ != nullptr || responses_.empty()) {
    return;
  }
  responding_ = responses_.front();
  responses_.pop_front();
  tlm::tlm_phase phase = tlm::BEGIN_RESP;
  sc_time delay;
  if (initiator()->nb_transport_bw(*responding_->payload, phase, delay) != tlm::TLM_ACCEPTED) {
    end_response(delay);
  }
}

void InitiatorSide::end_response(const sc_time& delay) {
  response_ends_ = true;
  core_.later(delay, [this] {
    response_ends_ = false;
    core_.close(*std::exchange(responding_, nullptr));
    --outstanding_;
    admit();
    offer_response();
  });
}

bool InitiatorSide::get_direct_mem_ptr(Payload& payload, tlm::tlm_dmi& dmi) {
  const std::uint64_t address = payload.get_address();
  const Window* window = core_.decode(address, 1);
  if (window == nullptr || !core_.options.allow_dmi) {
    dmi.allow_read_write();
    dmi.set_start_address(core_.options.allow_dmi ? address : 0);
    dmi.set_end_address(core_.options.allow_dmi ? address : ~sc_dt::uint64{0});
    return false;
  }
  const LocalAddress local(payload, *window);
  const bool granted = window->target->target()->get_direct_mem_ptr(payload, dmi);
  const auto region = window->from_local(dmi.get_start_address(), dmi.get_end_address());
  if (granted && region) {
    const unsigned bytes = core_.options.dmi_access_bytes;
    const auto latency = [&](bool reads) {
      return core_.round_trip(node, window->target->node, reads, bytes) / bytes;
    };
    dmi.set_dmi_ptr(dmi.get_dmi_ptr() +
                    (window->to_local(region->first) - dmi.get_start_address()));
    dmi.set_read_latency(dmi.get_read_latency() + latency(true));
    dmi.set_write_latency(dmi.get_write_latency() + latency(false));
  }
  dmi.set_start_address(region ? region->first : address);
  dmi.set_end_address(region ? region->second : address);
  return granted && region;
}

// No interconnect may change a payload's length, so a stand-in asks for the part that is in range.
unsigned InitiatorSide::transport_dbg(Payload& payload) {
  const Window* window = core_.decode(payload.get_address(), 1);
  if (window == nullptr) {
    return 0;
  }
  const auto length = static_cast<unsigned>(
      std::min<std::uint64_t>(payload.get_data_length(),
                              window->range.bytes - (payload.get_address() - window->range.base)));
  const LocalAddress local(payload, *window);
  if (length == payload.get_data_length()) {
    return std::min(window->target->target()->transport_dbg(payload), length);
  }
  StandIn part(payload, length);
  const unsigned done = window->target->target()->transport_dbg(part.payload);
  part.give_back();
  return std::min(done, length);
}

}  // namespace flitloom::detail
