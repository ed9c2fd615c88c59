// The rules of IEEE 1666 that random traffic does not reach.
#include <gmock/gmock.h>

#include "tlm/pair.hpp"

namespace flitloom::test {
namespace {

/// It counts the living ones.
struct Counted : tlm::tlm_extension<Counted> {
  static inline int alive = 0;

  Counted() { ++alive; }
  Counted(const Counted&) = delete;
  Counted& operator=(const Counted&) = delete;
  ~Counted() override { --alive; }
  [[nodiscard]] tlm_extension_base* clone() const override { return new Counted; }
  void copy_from(const tlm_extension_base& /*other*/) override {}
};

/// A target that answers after 50 ns, through either interface.
struct Slow : sc_core::sc_module {
  tlm_utils::simple_target_socket<Slow> socket{"socket"};
  std::function<void(Payload&)> on_request = [](Payload& /*payload*/) {};
  std::vector<std::uint64_t> addresses;
  unsigned debug_bytes = 0;

  explicit Slow(const sc_core::sc_module_name& name) : sc_module(name) {
    socket.register_b_transport(this, &Slow::blocking);
    socket.register_nb_transport_fw(this, &Slow::forward);
    socket.register_transport_dbg(this, &Slow::debug);
  }

  void blocking(Payload& payload, sc_time& /*delay*/) {
    on_request(payload);
    wait(ns(50));
    addresses.push_back(payload.get_address());
    std::fill_n(payload.get_data_ptr(), payload.get_data_length(), 9);
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
  }

  tlm::tlm_sync_enum forward(Payload& payload, tlm::tlm_phase& phase, sc_time& /*delay*/) {
    sc_core::sc_spawn([this, &payload] {
      sc_time delay;
      blocking(payload, delay);
      tlm::tlm_phase response = tlm::BEGIN_RESP;
      socket->nb_transport_bw(payload, response, delay);
    });
    phase = tlm::END_REQ;
    return tlm::TLM_UPDATED;
  }

  unsigned debug(Payload& payload) {
    debug_bytes = payload.get_data_length();
    return 1000;
  }
};

/// A Pair with a slow target at 0x8000, behind a checker.
struct WithSlow : Pair {
  Slow slow{"slow"};
  Checker checker{"checker"};

  WithSlow(const sc_core::sc_module_name& name, TlmStyle style, const TlmOptions& options = {})
      : Pair(name, mesh(false), options) {
    checker.out(slow.socket);
    noc.connect(2, checker.in, {0x8000, 0x100}, style);
  }

  /// With a payload and data that die with the call, and an extension that the payload owns.
  void read_slowly() {
    const auto own = std::make_unique<Payload>();
    std::vector<unsigned char> bytes(8);
    own->set_read();
    own->set_address(0x8010);
    own->set_data_ptr(bytes.data());
    own->set_data_length(8);
    own->set_streaming_width(8);
    own->set_extension(new Counted);
    sc_time delay;
    socket->b_transport(*own, delay);
    EXPECT_THAT(bytes, testing::Each(9));
    EXPECT_EQ(own->get_address(), 0x8010U);
    EXPECT_NE(own->get_extension<Counted>(), nullptr);
    ++reads;
  }

  unsigned reads = 0;
};

class EitherStyle : public testing::TestWithParam<std::tuple<TlmStyle, bool>> {
 protected:
  WithSlow pair{"pair", std::get<0>(GetParam()), {.loosely_timed = std::get<1>(GetParam())}};
};

TEST_P(EitherStyle, AnInitiatorMayBeResetOrKilledAtAnyTime) {
  in_a_thread([&] {
    for (int half_cycles = 1; half_cycles < 180; ++half_cycles) {
      const unsigned before = pair.reads;
      sc_core::sc_process_handle killed = sc_core::sc_spawn([&] { pair.read_slowly(); });
      sc_core::wait(ns(half_cycles / 2.0));
      killed.kill();
      sc_core::wait(ns(200));
      EXPECT_TRUE(half_cycles > 100 || pair.reads == before);

      sc_core::sc_process_handle reset = sc_core::sc_spawn([&] { pair.read_slowly(); });
      sc_core::wait(ns(std::min(half_cycles / 2.0, 49.0)));
      const unsigned at_reset = pair.reads;
      reset.reset();
      sc_core::wait(ns(300));
      EXPECT_EQ(pair.reads, at_reset + 1);
      EXPECT_EQ(Counted::alive, 0);
    }
  });
  EXPECT_THAT(pair.slow.addresses, testing::Each(0x10U));
  EXPECT_TRUE(pair.checker.idle());
}

TEST_P(EitherStyle, ATargetMayResetItsInitiator) {
  sc_core::sc_process_handle initiator = sc_core::sc_spawn([&] { pair.read_slowly(); });
  unsigned requests = 0;
  pair.slow.on_request = [&](Payload& /*payload*/) {
    if (++requests == 1) {
      initiator.reset();
    }
  };
  sc_core::sc_start();
  EXPECT_EQ(std::pair(requests, pair.reads), std::pair(2U, 1U));
}

INSTANTIATE_TEST_SUITE_P(
    Targets, EitherStyle,
    testing::Combine(testing::Values(TlmStyle::blocking, TlmStyle::non_blocking), testing::Bool()));

TEST(TlmRules, AutomaticExtensionsAreFreedWithTheTransaction) {
  struct Own : Payload {};
  WithSlow pair("pair", TlmStyle::non_blocking);
  pair.slow.on_request = [](Payload& payload) { payload.set_auto_extension(new Counted); };
  in_a_thread([&] {
    Own derived;
    derived.deep_copy_from(pair.read(0x8000));
    derived.set_data_ptr(pair.data.data());
    for (Payload* payload : {&pair.payload, static_cast<Payload*>(&derived)}) {
      sc_time delay;
      pair.socket->b_transport(*payload, delay);
      EXPECT_TRUE(payload->is_response_ok());
      EXPECT_EQ(payload->get_extension<Counted>(), nullptr);
      EXPECT_EQ(Counted::alive, 0);
    }
  });
}

/// An initiator behind a checker, which ends no response by itself.
struct Patient : Pair, tlm::tlm_mm_interface {
  tlm_utils::simple_initiator_socket<Patient> own{"own"};
  Checker checker{"checker"};
  std::deque<Payload> payloads;
  std::vector<Payload*> responses;
  tlm::tlm_sync_enum at_end_of_request = tlm::TLM_ACCEPTED;

  Patient(const sc_core::sc_module_name& name, const TlmOptions& options)
      : Pair(name, mesh(false), options) {
    own.register_nb_transport_bw(this, &Patient::backward);
    own(checker.in);
    noc.connect(1, checker.out);
  }

  void request(std::uint64_t address) {
    Payload& made = payloads.emplace_back(this);
    made.deep_copy_from(read(address));
    made.set_data_ptr(data.data());
    made.acquire();
    send(made, tlm::BEGIN_REQ);
  }

  void send(Payload& which, tlm::tlm_phase phase) {
    sc_time delay;
    own->nb_transport_fw(which, phase, delay);
  }

  tlm::tlm_sync_enum backward(Payload& which, tlm::tlm_phase& phase, sc_time& /*delay*/) {
    if (phase == tlm::END_REQ) {
      return at_end_of_request;
    }
    responses.push_back(&which);
    return tlm::TLM_ACCEPTED;
  }

  void free(Payload* /*payload*/) override {}
};

TEST(TlmRules, AnAddressErrorWaitsForTheResponseInProgress) {
  Patient patient("patient", {});
  in_a_thread([&] {
    patient.request(0x1000);
    sc_core::wait(ns(100));
    patient.request(0x5000);
    sc_core::wait(ns(100));
    ASSERT_EQ(patient.responses.size(), 1U);
    patient.send(*patient.responses[0], tlm::END_RESP);
    sc_core::wait(ns(1));
    ASSERT_EQ(patient.responses.size(), 2U);
    EXPECT_EQ(patient.responses[1]->get_response_status(), tlm::TLM_ADDRESS_ERROR_RESPONSE);
    patient.send(*patient.responses[1], tlm::END_RESP);
  });
  EXPECT_TRUE(patient.checker.idle());
  EXPECT_EQ(patient.payloads[1].get_ref_count(), 1);
}

TEST(TlmRules, APayloadIsLeftAloneAfterItsEnd) {
  Patient patient("patient", {});
  in_a_thread([&] {
    patient.request(0x1010);
    sc_core::wait(ns(100));
    patient.send(patient.payloads[0], tlm::END_RESP);
    patient.payloads[0].set_address(0x1020);
  });
  EXPECT_EQ(patient.payloads[0].get_address(), 0x1020U);
}

TEST(TlmRules, AReadLeavesDisabledBytesAlone) {
  WithSlow pair("pair", TlmStyle::non_blocking);
  std::array<unsigned char, 2> enables = {TLM_BYTE_ENABLED, TLM_BYTE_DISABLED};
  pair.payload.set_byte_enable_ptr(enables.data());
  pair.payload.set_byte_enable_length(2);
  pair.slow.on_request = [&](Payload& /*payload*/) { pair.data[1] = 5; };
  in_a_thread([&] { pair.timed_read(0x8000); });
  EXPECT_EQ(pair.data[0], 9);
  EXPECT_EQ(pair.data[1], 5);
}

TEST(TlmRules, AnInitiatorThatCompletesEarlyGetsNoResponse) {
  Patient patient("patient", {.max_outstanding = 1});
  patient.at_end_of_request = tlm::TLM_COMPLETED;
  patient.checker.expects_answers = false;
  in_a_thread([&] {
    patient.request(0x1000);
    patient.request(0x1010);
    sc_core::wait(ns(100));
    patient.send(patient.payloads[0], tlm::END_RESP);
  });
  EXPECT_EQ(patient.responses.size(), 1U);
  EXPECT_EQ(patient.payloads[1].get_ref_count(), 1);
}

TEST(TlmRules, DmiLatenciesIncludeTheNetwork) {
  Pair pair("pair", mesh(true), {.allow_dmi = true, .dmi_access_bytes = 16});
  in_a_thread([&] {
    tlm::tlm_dmi dmi;
    ASSERT_TRUE(pair.socket->get_direct_mem_ptr(pair.read(0x1000), dmi));
    EXPECT_EQ(dmi.get_read_latency(), pair.timed_read(0x1000) / 16);
    EXPECT_EQ(dmi.get_write_latency(), dmi.get_read_latency());
  });
}

TEST(TlmRules, DebugTransportKeepsTheLengthAndCountsOnlyBytesInRange) {
  WithSlow pair("pair", TlmStyle::blocking);
  in_a_thread([&] {
    EXPECT_EQ(pair.socket->transport_dbg(pair.read(0x8000)), 16U);
    EXPECT_EQ(pair.socket->transport_dbg(pair.read(0x80fd)), 3U);
    EXPECT_EQ(pair.slow.debug_bytes, 3U);
    EXPECT_EQ(pair.payload.get_data_length(), 16U);
    EXPECT_EQ(pair.payload.get_address(), 0x80fdU);
  });
}

TEST(TlmRules, ATargetMayHaveTwoRanges) {
  Pair pair("pair", mesh(false), {.allow_dmi = true});
  pair.noc.connect(3, pair.far_checker.in, {0x9000, 0x100}, TlmStyle::blocking, 0x200);
  EXPECT_THROW(pair.noc.connect(4, pair.far_checker.in, {0xa000, 1}), ModelError);
  pair.memory.bytes[0x204] = 7;
  in_a_thread([&] {
    for (const std::uint64_t address : {0x1204U, 0x9004U}) {
      pair.data[0] = 0;
      pair.timed_read(address);
      EXPECT_EQ(pair.data[0], 7);
    }
    tlm::tlm_dmi dmi;
    ASSERT_TRUE(pair.socket->get_direct_mem_ptr(pair.read(0x9004), dmi));
    EXPECT_EQ(dmi.get_start_address(), 0x9000U);
    EXPECT_EQ(dmi.get_end_address(), 0x90ffU);
    EXPECT_EQ(dmi.get_dmi_ptr()[4], 7);
    pair.memory.socket->invalidate_direct_mem_ptr(0x2f0, 0x400);
  });
  EXPECT_THAT(pair.invalidated, testing::ElementsAre(testing::Pair(0x12f0U, 0x1400U),
                                                     testing::Pair(0x90f0U, 0x90ffU)));
}

}  // namespace
}  // namespace flitloom::test
