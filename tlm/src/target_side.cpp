// The rules are those of IEEE 1666, clause 15.2.
#include <sysc/kernel/sc_spawn.h>

#include "core.hpp"

namespace flitloom::detail {

void TargetSide::on_request(Transfer& transfer) {
  Pair& pair = pairs_[transfer.initiator];
  if (transfer.number != pair.passed) {
    pair.early[transfer.number] = &transfer;
    return;
  }
  pass_on(transfer);
  while (const auto next = pair.early.extract(++pair.passed)) {
    pass_on(*next.mapped());
  }
}

void TargetSide::pass_on(Transfer& transfer) {
  requests_.push_back(&transfer);
  if (style == TlmStyle::non_blocking) {
    offer_request();
  } else if (idle_threads_.empty()) {
    sc_core::sc_spawn([this] { serve(); });
  } else {
    idle_threads_.back()->notify();
    idle_threads_.pop_back();
  }
}

void TargetSide::serve() {
  sc_core::sc_event& wake_up = wake_ups_.emplace_back();
  while (true) {
    Transfer& transfer = *requests_.front();
    requests_.pop_front();
    if (transfer.payload == nullptr) {
      core_.close(transfer);
    } else {
      sc_time delay;
      transfer.payload->set_address(transfer.window->to_local(transfer.address));
      transfer.server = sc_core::sc_get_current_process_handle();
      target()->b_transport(*transfer.payload, delay);
      transfer.server = {};
      core_.send_response(transfer, delay);
    }
    idle_threads_.push_back(&wake_up);
    sc_core::wait(wake_up);
  }
}

void TargetSide::offer_request() {
  for (; !requests_.empty() && requests_.front()->payload == nullptr; requests_.pop_front()) {
    core_.close(*requests_.front());
  }
  if (!may_request_ || requests_.empty()) {
    return;
  }
  Payload& payload = *requests_.front()->payload;
  payload.set_address(requests_.front()->window->to_local(requests_.front()->address));
  open_[&payload] = {requests_.front()};
  if (!requests_.front()->held) {
    payload.set_mm(this);
    payload.acquire();
  }
  requests_.pop_front();
  requesting_ = &payload;
  may_request_ = false;
  tlm::tlm_phase phase = tlm::BEGIN_REQ;
  sc_time delay;
  const tlm::tlm_sync_enum status = target()->nb_transport_fw(payload, phase, delay);
  if (status == tlm::TLM_ACCEPTED) {
    return;
  }
  end_request(payload, delay);
  if (status == tlm::TLM_UPDATED && phase == tlm::BEGIN_RESP) {
    phase = tlm::END_RESP;
    target()->nb_transport_fw(payload, phase, delay);
  } else if (status == tlm::TLM_UPDATED) {
    return;
  }
  finish(payload, delay);
}

// BEGIN_RESP implies END_REQ.
tlm::tlm_sync_enum TargetSide::nb_transport_bw(Payload& payload, tlm::tlm_phase& phase,
                                               sc_time& delay) {
  if (!open_.contains(&payload) || phase == tlm::BEGIN_REQ || phase == tlm::END_RESP) {
    SC_REPORT_ERROR("flitloom/tlm",
                    (name + " sent a phase that the base protocol does not allow").c_str());
  } else if (phase == tlm::END_REQ) {
    end_request(payload, delay);
  } else if (phase == tlm::BEGIN_RESP) {
    end_request(payload, delay);
    finish(payload, delay);
    return tlm::TLM_COMPLETED;
  }
  return tlm::TLM_ACCEPTED;
}

void TargetSide::end_request(const Payload& payload, const sc_time& delay) {
  if (requesting_ == &payload) {
    requesting_ = nullptr;
    core_.later(delay, [this] {
      may_request_ = true;
      offer_request();
    });
  }
}

// A payload without a manager lives only as long as its initiator waits, so the response must not
// leave before the target has let go of it.
void TargetSide::finish(Payload& payload, const sc_time& delay) {
  Open& open = open_.at(&payload);
  if (open.transfer->held) {
    core_.send_response(*open_.extract(&payload).mapped().transfer, delay);
  } else {
    open.answered_at = sc_core::sc_time_stamp() + delay;
    core_.later(sc_core::SC_ZERO_TIME, [&payload] { payload.release(); });
  }
}

void TargetSide::free(Payload* payload) {
  const tlm::tlm_gp_option option = payload->get_gp_option();
  payload->reset();  // It frees the automatic extensions.
  payload->set_gp_option(option);
  payload->set_mm(nullptr);
  const Open open = open_.extract(payload).mapped();
  const sc_time& now = sc_core::sc_time_stamp();
  core_.send_response(*open.transfer, std::max(open.answered_at, now) - now);
}

void TargetSide::invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) {
  for (const auto& [base, window] : core_.windows) {
    const auto region = window.from_local(first, last);
    if (window.target != this || !region || !core_.options.allow_dmi) {
      continue;
    }
    for (const auto& initiator : core_.initiators) {
      initiator->initiator()->invalidate_direct_mem_ptr(region->first, region->second);
    }
  }
}

}  // namespace flitloom::detail
