// The rules are those of IEEE 1666, clause 15.2.
#include <utility>

#include "core.hpp"

namespace flitloom::detail {
namespace {

/// While it lives, the payload has the address that its target sees.
class LocalAddress {
 public:
  LocalAddress(Payload& payload, const TargetSide& target)
      : payload_(payload), address_(payload.get_address()) {
    payload.set_address(address_ - target.range.base);
  }
  LocalAddress(const LocalAddress&) = delete;
  LocalAddress& operator=(const LocalAddress&) = delete;
  ~LocalAddress() { payload_.set_address(address_); }

 private:
  Payload& payload_;
  std::uint64_t address_;
};

}  // namespace

TargetSide* InitiatorSide::target_for(Payload& payload) const {
  const unsigned width = payload.get_streaming_width();
  const unsigned length = payload.get_data_length();
  TargetSide* target =
      core_.decode(payload.get_address(), width > 0 ? std::min(width, length) : length);
  if (target == nullptr) {
    payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
  }
  return target;
}

void InitiatorSide::b_transport(Payload& payload, sc_time& delay) {
  TargetSide* target = target_for(payload);
  if (target == nullptr) {
    return;
  }
  Transfer& transfer = core_.open(payload, *this, *target, true);
  if (core_.options.loosely_timed && target->style == TlmStyle::blocking) {
    const LocalAddress local(payload, *target);
    delay += core_.transport->zero_load_time(core_.message_of(transfer));
    target->target()->b_transport(payload, delay);
    transfer.answered = true;
    delay += core_.transport->zero_load_time(core_.message_of(transfer));
    payload.set_dmi_allowed(payload.is_dmi_allowed() && core_.options.allow_dmi);
  } else {
    core_.send_request(transfer, std::exchange(delay, sc_core::SC_ZERO_TIME));
    sc_core::wait(transfer.done);
  }
  core_.close(transfer);
}

tlm::tlm_sync_enum InitiatorSide::nb_transport_fw(Payload& payload, tlm::tlm_phase& phase,
                                                  sc_time& delay) {
  if (phase == tlm::END_RESP && responding_ != nullptr && responding_->payload == &payload) {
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
  TargetSide* target = target_for(payload);
  if (target == nullptr) {
    return tlm::TLM_COMPLETED;
  }
  Transfer& transfer = core_.open(payload, *this, *target, false);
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
    initiator()->nb_transport_bw(*transfer.payload, phase, delay);
  }
}

void InitiatorSide::on_response(Transfer& transfer) {
  Payload& payload = *transfer.payload;
  payload.set_address(payload.get_address() + transfer.target->range.base);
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
  core_.later(delay, [this] {
    core_.close(*std::exchange(responding_, nullptr));
    --outstanding_;
    admit();
    offer_response();
  });
}

bool InitiatorSide::get_direct_mem_ptr(Payload& payload, tlm::tlm_dmi& dmi) {
  const TargetSide* target = core_.decode(payload.get_address(), 1);
  if (target == nullptr || !core_.options.allow_dmi) {
    dmi.allow_read_write();
    dmi.set_start_address(core_.options.allow_dmi ? payload.get_address() : 0);
    dmi.set_end_address(core_.options.allow_dmi ? payload.get_address() : ~sc_dt::uint64{0});
    return false;
  }
  const LocalAddress local(payload, *target);
  const bool granted = target->target()->get_direct_mem_ptr(payload, dmi);
  dmi.set_start_address(dmi.get_start_address() + target->range.base);
  dmi.set_end_address(std::min<std::uint64_t>(dmi.get_end_address(), target->range.bytes - 1) +
                      target->range.base);
  return granted;
}

unsigned InitiatorSide::transport_dbg(Payload& payload) {
  const TargetSide* target = core_.decode(payload.get_address(), 1);
  if (target == nullptr) {
    return 0;
  }
  const LocalAddress local(payload, *target);
  const unsigned length = payload.get_data_length();
  payload.set_data_length(static_cast<unsigned>(
      std::min<std::uint64_t>(length, target->range.bytes - payload.get_address())));
  const unsigned done = target->target()->transport_dbg(payload);
  payload.set_data_length(length);
  return done;
}

}  // namespace flitloom::detail
