// What a user's own router can do beyond credits and buffers.
#include <gmock/gmock.h>

#include <deque>
#include <flitloom/config/text_file.hpp>
#include <flitloom/embed/network.hpp>
#include <flitloom/formats/detail/configuration_file.hpp>
#include <flitloom/hw/flit/network.hpp>
#include <flitloom/platforms/network/experiment.hpp>

#include "network/report/details.hpp"
#include "support/designs.hpp"
#include "support/engines.hpp"
#include "support/message_node.hpp"

namespace flitloom::test {
namespace {

constexpr const char* deflection_file = FLITLOOM_ROOT "/examples/flow-control/deflection.toml";

/// In cycle 5 it tells every neighbour its number, and it notes what it hears.
class Greeter : public FlitRouterLinks {
 public:
  using Heard = std::tuple<Cycle, char, unsigned, RouterId>;

  explicit Greeter(const FlitRouterLinks& links) : FlitRouterLinks(links) {}

  Tick react(Reaction& reaction) {
    const Cycle now = reaction.now();
    const auto note = [&](char side) {
      return [&, side](unsigned port, const SideSignal& signal) {
        heard.emplace_back(now, side, port, signal.as<RouterId>());
      };
    };
    receive_signals(reaction, note('u'), note('d'));
    if (now == 5 && !std::exchange(has_spoken_, true)) {
      for (unsigned port = 0; port < ports(); ++port) {
        signal_downstream(reaction, port, SideSignal(id()));
        signal_upstream(reaction, port, SideSignal(id() + 10));
      }
    }
    return has_spoken_ ? never : 5;
  }

  std::vector<Heard> heard;

 private:
  bool has_spoken_ = false;
};

void expect_greetings_in(Cycle cycle, std::optional<Cycle> signal_cycles) {
  FlitDesign design =
      on_grid(with_router<Greeter>({.side_signals = true, .signal_cycles = signal_cycles}), {3});
  design.topology = std::make_shared<Grid>(Grid::Shape::mesh, std::vector<std::uint32_t>{3},
                                           LatticeOptions{.link_cycles = 4});
  std::vector<const detail::AnyFlitRouter*> routers;
  design.make_router = [&, make = design.make_router](auto... arguments) -> detail::AnyFlitRouter& {
    detail::AnyFlitRouter& router = make(arguments...);
    routers.push_back(&router);
    return router;
  };
  const MessageBench<FlitNetwork> bench(design);
  on_every_engine([&](Simulation& simulation) {
    simulation.run_until(20);
    using Heard = Greeter::Heard;
    EXPECT_THAT(static_cast<const Greeter&>(routers[1]->links_in(simulation)).heard,
                testing::ElementsAre(Heard(cycle, 'u', 0, 2), Heard(cycle, 'u', 1, 0),
                                     Heard(cycle, 'd', 0, 12), Heard(cycle, 'd', 1, 10)));
  });
}

TEST(SideSignals, TakeAsLongAsTheirLink) { expect_greetings_in(9, std::nullopt); }
TEST(SideSignals, CanArriveInTheCycleOfTheirSending) { expect_greetings_in(5, 0); }

TEST(SideSignals, MustBeAskedFor) {
  const MessageBench<FlitNetwork> bench(on_grid(with_router<Greeter>({}), {2}));
  Simulation simulation({.engine = "sequential"});
  EXPECT_THAT([&] { simulation.run_until(10); },
              testing::ThrowsMessage<ReactionError>(testing::HasSubstr("set side_signals")));
}

/// It has no credits between routers, and stops a sender while two of its flits wait.
class OnOffRouter : public FlitRouterLinks {
 public:
  explicit OnOffRouter(const FlitRouterLinks& links)
      : FlitRouterLinks(links), buffers_(ports()), stopped_(ports()), stopping_(ports()) {}

  Tick react(Reaction& reaction) {
    receive(reaction, [&](unsigned input, const Flit& flit) { buffers_[input].push_back(flit); });
    receive_signals(
        reaction, [](unsigned /*input*/, const SideSignal& /*signal*/) {},
        [&](unsigned output, const SideSignal& signal) { stopped_[output] = signal.as<bool>(); });
    for (unsigned input = 0; input < ports(); ++input) {
      if (std::deque<Flit>& buffer = buffers_[input]; !buffer.empty()) {
        const unsigned output = detail::lowest_bit(route(input, buffer.front()).ports);
        if (!stopped_[output] && can_send(reaction, output, 0)) {
          send(reaction, output, 0, buffer.front());
          free_slot(reaction, input, 0);
          buffer.pop_front();
        }
      }
      if (const bool is_full = buffers_[input].size() >= 2; is_full != stopping_[input]) {
        stopping_[input] = is_full;
        signal_upstream(reaction, input, SideSignal(is_full));
      }
    }
    return held_flits().level() > 0 ? reaction.now() + 1 : never;
  }

 private:
  std::vector<std::deque<Flit>> buffers_;
  std::vector<bool> stopped_;
  std::vector<bool> stopping_;
};

TEST(SideSignals, CanTakeThePlaceOfCredits) {
  MessageBench<FlitNetwork> bench(
      on_grid(with_router<OnOffRouter>({.depth_flits = 2, .side_signals = true, .credits = false}),
              {3, 3}));
  for (NodeId node = 1; node < 9; ++node) {
    bench.nodes[node].script = {{0, {.destination = 0, .bytes = 1600}}};
  }
  on_every_engine([&](Simulation& simulation) {
    simulation.run_until(1000);
    EXPECT_EQ(simulation.state(bench.nodes[0]).arrived.size(), 8U);
    // One more flit is under way when the signal sets out, and a flit counts as it arrives.
    EXPECT_THAT(bench.network.census(simulation).peak_flits, testing::AnyOf(3U, 4U));
  });
}

/// The second router of a line sends each head back once.
class HeadBouncer : public FlitRouterLinks {
 public:
  explicit HeadBouncer(const FlitRouterLinks& links) : FlitRouterLinks(links) {}

  Tick react(Reaction& reaction) {
    receive(reaction, [&](unsigned input, Flit flit) {
      if (flit.is_head() && flit.packet.hops == 1) {
        deflect(reaction, input, 0, flit);
      } else {
        send(reaction, detail::lowest_bit(route(input, flit).ports), 0, flit);
      }
      free_slot(reaction, input, 0);
    });
    return never;
  }
};

TEST(FlitsInAnyOrder, AHeadMayArriveLast) {
  MessageBench<FlitNetwork> bench(on_grid(with_router<HeadBouncer>({.deflects = true}), {2}));
  bench.nodes[0].script = {{0, {.destination = 1, .bytes = 32}}};
  Simulation simulation({.engine = "sequential"});
  simulation.run_until(100);
  // The head takes two links of the nodes, and three times that between the routers.
  ASSERT_EQ(simulation.state(bench.nodes[1]).arrived.size(), 1U);
  EXPECT_EQ(simulation.state(bench.nodes[1]).arrived[0].first, 5U);
  EXPECT_EQ(bench.network.deflections(simulation), 1U);
}

TEST(FlitsInAnyOrder, AZeroLoadLatencyThatIsTooLongIsAFault) {
  const FlitDesign design{.zero_load_cycles = [](const Packet& /*packet*/) { return 50; }};
  MessageBench<FlitNetwork> bench(on_grid(with_router<HeadBouncer>(design), {2}));
  bench.nodes[0].script = {{0, {.destination = 1, .bytes = 32}}};
  Simulation simulation({.engine = "sequential"});
  EXPECT_THAT([&] { simulation.run_until(100); },
              testing::ThrowsMessage<ReactionError>(testing::HasSubstr("gives 50")));
}

TEST(OwnStorage, GivesTheBufferBitsOfAKindThatTakesTheNameDeflection) {
  Catalogue catalogue;
  const auto read = [](const Topology& /*topology*/, const Workload& /*workload*/,
                       const Settings& /*settings*/) {
    return with_router<HeadBouncer>(
        {.storage = FlitStorage{.input_flits = 1, .shared_flits = 4, .other_bits = 7}});
  };
  catalogue.add_router("deflection", read);
  EXPECT_THROW(catalogue.add_router("deflection", read), ModelError);
  Settings settings(catalogue.schema(), deflection_file);
  detail::read_configuration_text(read_text_file(deflection_file), {}, settings,
                                  UnknownKeys::notice);
  // An 8x8 mesh has 224 links between its routers.
  EXPECT_EQ(detail::buffer_bits(network_config(settings, catalogue), 32),
            (224 + 64 + 64 * 4) * 32 + 64 * 7);
}

TEST(OwnKeys, MayHaveEveryNameThatWasFreeInTheRelease) {
  const std::string released =
      "\n" + read_text_file(FLITLOOM_ROOT "/tests/released/0.8.1/keys.txt");
  Catalogue catalogue;
  unsigned newer = 0;
  for (const Key& key : Catalogue().schema()) {
    const Key own = integer_key(key.name, 7, 0, 9, "A program's own.");
    if (released.find("\n" + key.name + "\n") == std::string::npos) {
      EXPECT_NO_THROW(catalogue.add_key(own)) << key.name << " is missing in newer_names.cpp";
      ++newer;
    } else if (key.name.starts_with("router.")) {
      EXPECT_THROW(catalogue.add_key(own), ModelError);
    }
  }
  EXPECT_GT(newer, 0U);
  EXPECT_EQ(Settings(catalogue.schema(), "").get<int>("router.bypass"), 7);
}

TEST(DeflectionInAHost, DeliversEveryMessageOnce) {
  embed::Network network(deflection_file, {"network.size=4x4"});
  RandomStream random(7, "messages");
  std::vector<std::tuple<NodeId, NodeId, std::uint64_t>> sent;
  auto received = sent;
  for (; network.now() < 100 || network.outstanding() > 0; network.advance()) {
    for (unsigned count = network.now() < 100 ? 4 : 0; count > 0; --count) {
      const embed::Message message{random.below(16), random.below(16), 16 + 16 * random.below(8)};
      network.send(message);
      sent.emplace_back(message.source, message.destination, message.bytes);
    }
    for (NodeId node = 0; node < network.nodes(); ++node) {
      if (const auto message = network.receive(node)) {
        received.emplace_back(message->source, node, message->bytes);
      }
    }
  }
  std::ranges::sort(sent);
  std::ranges::sort(received);
  EXPECT_EQ(received, sent);
}

TEST(DeflectionInAHost, HasOneSubnetwork) {
  EXPECT_THAT([] { embed::Network(deflection_file, {"network.subnetworks=2"}); },
              testing::ThrowsMessage<std::exception>(testing::HasSubstr("network.subnetworks")));
}

}  // namespace
}  // namespace flitloom::test
