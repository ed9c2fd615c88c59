// Watches one hop for breaches of the TLM-2.0 base protocol (IEEE 1666, clause 15.2).
#pragma once

#include <gtest/gtest.h>

#include <map>
#include <tlm>
#include <utility>

namespace flitloom::test {

using Payload = tlm::tlm_generic_payload;
using sc_core::sc_time;

class Checker final : public sc_core::sc_module,
                      private tlm::tlm_fw_transport_if<>,
                      private tlm::tlm_bw_transport_if<> {
 public:
  tlm::tlm_target_socket<> in{"in"};
  tlm::tlm_initiator_socket<> out{"out"};
  unsigned held_requests = 0;  ///< Those whose END_REQ came later than their BEGIN_REQ.
  unsigned held_responses = 0;
  bool expects_answers = true;  ///< An initiator that completes early has had none.

  explicit Checker(const sc_core::sc_module_name& name) : sc_module(name) {
    in.bind(*this);
    out.bind(*this);
  }

  [[nodiscard]] bool idle() const { return open_.empty(); }

 private:
  struct Open {
    unsigned phase = tlm::UNINITIALIZED_PHASE;
    sc_time time;
    std::tuple<int, unsigned char*, unsigned, unsigned char*, unsigned> attributes;
  };

  static auto attributes_of(const Payload& payload) {
    return std::tuple(static_cast<int>(payload.get_command()), payload.get_data_ptr(),
                      payload.get_data_length(), payload.get_byte_enable_ptr(),
                      payload.get_streaming_width());
  }

  static void expect_fresh(const Payload& payload) {
    EXPECT_EQ(payload.get_response_status(), tlm::TLM_INCOMPLETE_RESPONSE);
    EXPECT_FALSE(payload.is_dmi_allowed());
  }

  void see(Payload& payload, unsigned phase, const sc_time& delay) {
    SCOPED_TRACE(name());
    const sc_time time = sc_core::sc_time_stamp() + delay;
    ASSERT_EQ(open_.contains(&payload), phase != tlm::BEGIN_REQ);
    Open& open = open_[&payload];
    EXPECT_GT(phase, open.phase);
    EXPECT_GE(time, open.time) << "annotated times must not fall";
    if (phase == tlm::BEGIN_REQ) {
      EXPECT_EQ(requesting_, nullptr) << "the request exclusion rule";
      EXPECT_GE(time, request_ended_);
      expect_fresh(payload);
      open.attributes = attributes_of(payload);
      requesting_ = &payload;
    } else if (requesting_ == &payload) {
      held_requests += time > open.time ? 1U : 0U;
      requesting_ = nullptr;
      request_ended_ = time;
    }
    EXPECT_EQ(attributes_of(payload), open.attributes);
    if (phase >= tlm::BEGIN_RESP && expects_answers) {
      EXPECT_NE(payload.get_response_status(), tlm::TLM_INCOMPLETE_RESPONSE);
    }
    if (phase == tlm::BEGIN_RESP) {
      EXPECT_EQ(responding_, nullptr) << "the response exclusion rule";
      EXPECT_GE(time, response_ended_);
      responding_ = &payload;
    } else if (phase == tlm::END_RESP && responding_ == &payload) {
      held_responses += time > open.time ? 1U : 0U;
      responding_ = nullptr;
      response_ended_ = time;
    }
    open.phase = phase;
    open.time = time;
    if (phase == tlm::END_RESP) {
      open_.erase(&payload);
    }
  }

  template <class Call>
  tlm::tlm_sync_enum pass(Payload& payload, tlm::tlm_phase& phase, sc_time& delay, Call call) {
    EXPECT_TRUE(payload.has_mm() && payload.get_ref_count() > 0) << name();
    EXPECT_FALSE(std::exchange(calling_, true)) << "a call came from within a call";
    const unsigned sent = phase;
    const auto sent_delay = delay.value();
    see(payload, sent, delay);
    const tlm::tlm_sync_enum status = call();
    calling_ = false;
    EXPECT_GE(delay.value(), sent_delay);
    if (status == tlm::TLM_ACCEPTED) {
      EXPECT_TRUE(phase == sent && delay.value() == sent_delay) << "TLM_ACCEPTED changes nothing";
    } else if (sent != tlm::END_RESP) {
      if (sent == tlm::BEGIN_REQ && status == tlm::TLM_COMPLETED) {
        EXPECT_EQ(responding_, nullptr) << "the response exclusion rule, for an implied response";
      }
      see(payload, status == tlm::TLM_COMPLETED ? unsigned{tlm::END_RESP} : unsigned{phase}, delay);
    }
    return status;
  }

  tlm::tlm_sync_enum nb_transport_fw(Payload& payload, tlm::tlm_phase& phase,
                                     sc_time& delay) override {
    EXPECT_TRUE(phase == tlm::BEGIN_REQ || (phase == tlm::END_RESP && responding_ == &payload));
    return pass(payload, phase, delay, [&] { return out->nb_transport_fw(payload, phase, delay); });
  }

  tlm::tlm_sync_enum nb_transport_bw(Payload& payload, tlm::tlm_phase& phase,
                                     sc_time& delay) override {
    EXPECT_TRUE(phase == tlm::END_REQ || phase == tlm::BEGIN_RESP);
    return pass(payload, phase, delay, [&] { return in->nb_transport_bw(payload, phase, delay); });
  }

  void b_transport(Payload& payload, sc_time& delay) override {
    EXPECT_EQ(sc_core::sc_get_current_process_handle().proc_kind(), sc_core::SC_THREAD_PROC_);
    expect_fresh(payload);
    const auto before = std::tuple(attributes_of(payload), payload.has_mm());
    const sc_time start = sc_core::sc_time_stamp() + delay;
    out->b_transport(payload, delay);
    EXPECT_GE(sc_core::sc_time_stamp() + delay, start);
    EXPECT_EQ(std::tuple(attributes_of(payload), payload.has_mm()), before);
    EXPECT_NE(payload.get_response_status(), tlm::TLM_INCOMPLETE_RESPONSE);
  }

  bool get_direct_mem_ptr(Payload& payload, tlm::tlm_dmi& dmi) override {
    return out->get_direct_mem_ptr(payload, dmi);
  }
  unsigned transport_dbg(Payload& payload) override { return out->transport_dbg(payload); }
  void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override {
    in->invalidate_direct_mem_ptr(first, last);
  }

  std::map<const Payload*, Open> open_;
  const Payload* requesting_ = nullptr;
  const Payload* responding_ = nullptr;
  sc_time request_ended_;
  sc_time response_ended_;
  bool calling_ = false;
};

}  // namespace flitloom::test
