#include <flitloom/embed/network.hpp>
#include <random>
#include <thread>

#include "host_support.hpp"

namespace {

using flitloom::embed::Deadlock;
using flitloom::embed::Message;
using flitloom::embed::Network;
using Words = std::vector<std::string>;

Network mesh(Words overrides = {}) {
  overrides.insert(overrides.begin(), "network.size=[4,4]");
  return Network(FLITLOOM_ROOT "/examples/mesh8-vc.toml", overrides);
}

/// Random traffic to receivers that are slower than the network. Gives all results.
std::string stalled_results(const Words& overrides, unsigned seed) {
  Network network = mesh(overrides);
  std::mt19937 random(seed);
  const auto below = [&](unsigned count) { return static_cast<unsigned>(random() % count); };
  for (int cycle = 0; cycle < 600; ++cycle) {
    const Message message{
        below(network.nodes()),      below(3), below(100), 0, below(network.classes()),
        below(network.subnetworks())};
    if (network.can_send(message.source, message.bytes, message.traffic_class,
                         message.subnetwork)) {
      network.send(message);
    }
    network.receive(below(network.nodes()) / 2);
    network.advance(1 + below(2));
  }
  return network.results().json;
}

/// Whether one of many messages between few nodes overtakes another of its class.
bool overtakes(const Words& overrides, unsigned traffic_class) {
  Network network = mesh(overrides);
  std::mt19937 random(5);
  std::map<std::uint32_t, std::uint64_t> latest;
  bool found = false;
  for (std::uint64_t tag = 0; tag < 2000; ++tag, network.advance()) {
    const Message message{static_cast<std::uint32_t>(tag % 4), 15, 1 + random() % 100, tag,
                          static_cast<unsigned>(random() % network.classes())};
    if (network.can_send(message.source, message.bytes, message.traffic_class)) {
      network.send(message);
    }
    if (const auto got = network.receive(15); got && got->traffic_class == traffic_class) {
      found = std::exchange(latest[got->source], got->tag) > got->tag || found;
    }
  }
  return found;
}

TEST(Guarantees, AHostOrOneOfItsClassesGetsItsMessagesInOrder) {
  EXPECT_TRUE(overtakes({"router.routing=west-first"}, 0));
  EXPECT_FALSE(overtakes({"router.routing=west-first", "host.in_order=true"}, 0));
  const Words classes = {"class.a.priority=0", "class.b.in_order=true"};
  EXPECT_TRUE(overtakes(classes, 0));
  EXPECT_FALSE(overtakes(classes, 1));
}

TEST(Guarantees, WeightsRegulatorsAndSubnetworksHoldInAHost) {
  for (const char* routers : {"engine.routers=tiles", "engine.routers=modules"}) {
    Network network = mesh({"class.a.weight=1", "class.b.weight=3", "class.c.max_bytes_per_cycle=2",
                            routers, "class.c.burst_bytes=0", "class.c.subnetwork=1",
                            "network.subnetworks=2", "router.vcs=9"});
    std::array<double, 3> bytes{};
    for (; network.now() < 10'000; network.advance()) {
      for (unsigned own = 0; own < bytes.size(); ++own) {
        if (network.can_send(own, 64, own)) {
          network.send({own, 3, 64, 0, own});
        }
      }
      while (const auto got = network.receive(3)) {
        bytes.at(got->traffic_class) += static_cast<double>(got->bytes) / 10'000;
        EXPECT_EQ(got->subnetwork, got->traffic_class / 2);
      }
    }
    EXPECT_THAT(bytes, testing::Pointwise(testing::DoubleNear(0.08), {4.0, 12.0, 2.0}));
  }
}

/// The kinds of flow control that run on tiles too.
std::vector<Words> flow_controls() {
  const Words one_cycle = {"router.vc_allocation_cycles=0", "router.switch_allocation_cycles=0",
                           "router.switch_traversal_cycles=0", "network.node_link_cycles=0"};
  return {one_cycle,
          {"router.turn_cycles=2", "network.link_cycles=0"},
          {"router.backpressure=on-off"},
          {"router.backpressure=ready", "router.vc_depth=2"},
          {"network.topology=torus", "router.flow_control=bubble", "router.vcs=1",
           "router.vc_depth=16"}};
}

TEST(EmbeddedNetwork, EveryFlowControlStallsAlikeOnTilesAndOnModules) {
  for (Words keys : flow_controls()) {
    keys.insert(keys.end(), {"host.receive_flits=9", "engine.routers=modules"});
    const std::string expected = stalled_results(keys, 1);
    keys.back() = "engine.routers=tiles";
    EXPECT_EQ(stalled_results(keys, 1), expected) << keys[0];
  }
}

TEST(EmbeddedNetwork, SlowReceiversGetEveryMessageUnderEveryFlowControl) {
  std::vector<Words> all = flow_controls();
  all.insert(all.end(),
             {{"router.bypass=smart"}, {"router.bypass=lookahead"}, {"router.kind=deflection"}});
  for (const Words& keys : all) {
    Network network = mesh(keys);
    unsigned sent = 0;
    unsigned received = 0;
    for (unsigned cycle = 0; cycle < 6000; ++cycle) {
      if (const Message message{cycle % 16, 3, cycle % 90, cycle};
          cycle < 400 && network.can_send(message.source, message.bytes)) {
        network.send(message);
        ++sent;
      }
      received += cycle % 9 == 0 && network.receive(3) ? 1U : 0U;
      network.advance();
    }
    EXPECT_GT(sent, 16U) << keys[0];
    EXPECT_EQ(received, sent) << keys[0];
  }
}

// A packet of f flits takes 4 cycles for each router, and f + 1 more.
TEST(EmbeddedNetwork, DeliversInTheTimeOfTheRoutersFormula) {
  for (const char* routers : {"engine.routers=tiles", "engine.routers=modules"}) {
    Network network = mesh({routers, "traffic.header_flits=1"});
    network.advance(std::uint64_t{1} << 50U);
    const std::uint64_t sent = network.now();
    network.send({0, 15, 65, 7});
    network.advance(4 * 7 + 6 + 1);
    EXPECT_FALSE(network.peek(15));
    network.advance();
    EXPECT_EQ(network.peek(15).value().tag, 7U);
    const Message message = network.receive(15).value();
    EXPECT_EQ(std::tuple(message.source, message.bytes, message.sent, message.delivered),
              std::tuple(0U, 65U, sent, sent + 35));
    EXPECT_FALSE(network.receive(15));
    EXPECT_EQ(network.results().numbers.at("flit_hops"), 6 * 6);
  }
}

TEST(EmbeddedNetwork, StallsWhileTheHostDoesNotReceive) {
  // Messages of one flit fill the receiver, three buffers on the way, and the sender.
  for (const char* routers : {"engine.routers=tiles", "engine.routers=modules"}) {
    Network network = mesh({routers, "router.vcs=1", "host.send_flits=5", "host.receive_flits=7"});
    std::uint64_t sent = 0;
    for (int cycle = 0; cycle < 3000; ++cycle, network.advance()) {
      if (network.can_send(0, 16)) {
        network.send({0, 1, 16, sent++});
      }
    }
    EXPECT_EQ(sent, 7 + 3 * 8 + 5U);
    for (std::uint64_t tag = 0; tag < sent; ++tag, network.advance(5)) {
      EXPECT_EQ(network.receive(1).value().tag, tag);
    }
    EXPECT_EQ(network.outstanding(), 0U);
  }
}

TEST(EmbeddedNetwork, OfCutThroughRoutersStallsToo) {
  Network network(FLITLOOM_ROOT "/examples/torus16.toml",
                  {"network.size=3x3", "host.send_flits=8", "host.receive_flits=8"});
  for (int cycle = 0; cycle < 2000; ++cycle, network.advance()) {
    if (network.can_send(0, 64)) {
      network.send({0, 1, 64});
    }
  }
  EXPECT_LT(network.outstanding(), 20U);
  for (int cycle = 0; cycle < 2000; ++cycle, network.advance()) {
    network.receive(1);
  }
  EXPECT_EQ(network.outstanding(), 0U);
}

TEST(EmbeddedNetwork, StallsAlikeOnTilesAndOnModules) {
  unsigned seed = 0;
  for (const Words& design : std::vector<Words>{
           {"router.vcs=3"},
           {"network.size=[5,3]", "network.subnetworks=2", "router.routing=minimal-adaptive"},
           {"network.topology=torus", "network.node_link_cycles=3", "router.routing_cycles=1"},
           {"network.concentration=[2,2]", "router.switch_allocator=islip", "router.vc_depth=2"},
           {"class.0.priority=0", "class.1.priority=2", "router.priority=class", "router.vcs=2"},
           {"router.speculative=true", "class.0.priority=1", "class.1.priority=1"},
           {"subnetwork.1.topology=torus", "subnetwork.1.flit_bytes=32", "router.input_speedup=2"},
           {"network.topology=butterfly", "router.routing=", "network.radix=4", "network.stages=2",
            "network.subnetworks=2"},
           {"network.topology=fat-tree", "router.routing=", "network.radix=2", "network.stages=3",
            "router.speculative=true"}}) {
    const auto on = [&](Words words) {
      words.insert(words.end(), design.begin(), design.end());
      words.insert(words.end(), {"host.send_flits=20", "host.receive_flits=9"});
      return stalled_results(words, seed);
    };
    const std::string expected = on({"engine.routers=modules"});
    EXPECT_EQ(on({"engine.routers=tiles"}), expected) << design[0];
    EXPECT_EQ(on({"engine.routers=tiles", "engine.tile_routers=5"}), expected) << design[0];
    ++seed;
  }
}

TEST(EmbeddedNetwork, CanBeAnExampleChip) {
  using testing::HasSubstr;
  for (const char* routers : {"engine.routers=tiles", "engine.routers=modules"}) {
    const auto chip = [&](const std::string& name, Words words = {}) {
      words.emplace_back(routers);
      return Network(FLITLOOM_ROOT "/examples/chips/" + name + ".toml", words);
    };
    const auto latency = [](Network network, std::uint32_t to, unsigned subnetwork,
                            std::uint64_t bytes = 128) {
      network.send({0, to, bytes, 0, 0, subnetwork});
      network.advance(500);
      return network.receive(to).value().delivered;
    };
    // Four routers, and flits of 8 or of 64 bytes.
    EXPECT_EQ(latency(chip("wide-narrow", {"router.vc_depth=16"}), 3, 1), 4 * 4 + 16 + 1U);
    EXPECT_EQ(latency(chip("wide-narrow"), 3, 2), 4 * 4 + 2 + 1U);
    // Hops of 9 cycles, to the right or to the left round a ring of 10, and 1 + 4 flits.
    EXPECT_EQ(latency(chip("wormhole"), 3, 0), 3 * 9 + 5 + 9U);
    EXPECT_EQ(latency(chip("wormhole"), 3, 1), 7 * 9 + 5 + 9U);
    // Eight more flits, over a link of half their width.
    EXPECT_EQ(latency(chip("chiplets"), 63, 0, 512), latency(chip("chiplets"), 63, 0, 256) + 16);

    EXPECT_THAT(
        chip("wide-narrow").notices(),
        testing::ElementsAre(testing::AllOf(
            HasSubstr("endpoint.outstanding"), HasSubstr("group.memory.service_cycles"),
            HasSubstr("traffic.message_subnetworks"), testing::Not(HasSubstr("flit_bytes")))));
    EXPECT_THAT(chip("wormhole").notices(),
                testing::ElementsAre(
                    testing::AllOf(HasSubstr("traffic.tasks"), HasSubstr("router.reserved_vcs"))));
  }
}

TEST(EmbeddedNetwork, LetsTheHigherClassOvertake) {
  Network network = mesh({"class.0.priority=0", "class.1.priority=1", "router.priority=class"});
  network.send({0, 3, 1600, 0, 0});
  network.advance(10);
  network.send({0, 3, 16, 1, 1});
  network.advance(500);
  const Message first = network.receive(3).value();
  EXPECT_EQ(std::tuple(first.tag, first.delivered - first.sent), std::tuple(1U, 4 * 4 + 2U));
  EXPECT_EQ(network.results().numbers.at("classes.0.latency.mean"), 4 * 4 + 101 + 1);
}

TEST(EmbeddedNetwork, RefusesWrongCallsAndStaysUsable) {
  Network network = mesh({"host.send_flits=4"});
  EXPECT_THAT([&] { network.send({16, 0, 1}); }, refuses("node 16 is out of range"));
  EXPECT_THAT([&] { network.send({0, 16, 1}); }, refuses("node 16 is out of range"));
  EXPECT_THAT([&] { network.receive(16); }, refuses("node 16 is out of range"));
  EXPECT_THAT([&] { network.send({0, 1, 1, 0, 1}); }, refuses("traffic class 1"));
  EXPECT_THAT([&] { network.send({0, 1, 1, 0, 0, 1}); }, refuses("subnetwork 1"));
  EXPECT_THAT([&] { return network.can_send(0, 65); }, refuses("could never fit"));
  EXPECT_THAT([&] { network.send({0, 1, ~std::uint64_t{0}}); }, refuses("host.send_flits"));
  EXPECT_THAT([&] { network.advance(~std::uint64_t{0}); }, refuses("limit"));
  network.send({0, 1, 64});
  EXPECT_THAT([&] { network.send({0, 1, 0}); }, refuses("no room"));

  Network other = std::move(network);
  // NOLINTNEXTLINE(bugprone-use-after-move,clang-analyzer-cplusplus.Move): that is the test.
  EXPECT_THAT([&] { network.advance(); }, refuses("moved from"));
  other.advance(100);
  EXPECT_TRUE(other.receive(1));
  EXPECT_EQ(other.results().numbers.at("packets.generated"), 1);
  EXPECT_THAT([] { mesh({"router.vcs=0"}); }, refuses("router.vcs"));
  EXPECT_THAT([] { Network("missing.toml"); }, refuses("missing.toml"));
  EXPECT_THAT([] { Network(FLITLOOM_ROOT "/examples/phold.toml"); }, refuses("only a network"));
}

TEST(EmbeddedNetwork, ReportsTheCycleOfADeadlock) {
  Network ring = mesh(
      {"network.topology=ring", "network.routers=5", "router.datelines=false", "router.vcs=1"});
  for (std::uint32_t node = 0; node < 5; ++node) {
    ring.send({node, (node + 2) % 5, 1600});
  }
  try {
    ring.advance(100'000);
    FAIL() << "no deadlock";
  } catch (const Deadlock& deadlock) {
    EXPECT_THAT(deadlock.cycle(),
                testing::Contains(testing::EndsWith("input_x_down.vc_0")).Times(5));
    EXPECT_THAT(deadlock.what(), testing::HasSubstr("router_3.input_"));
  }
  EXPECT_LT(ring.now(), 2000U);
  EXPECT_EQ(ring.results().status, "deadlock");
}

TEST(EmbeddedNetwork, ComesAndGoesInAnyOrderAndOnSeveralThreads) {
  const std::string expected = stalled_results({}, 1);
  std::vector<std::thread> threads;
  for (const char* routers :
       {"engine.routers=tiles", "engine.routers=modules", "engine.routers=auto"}) {
    threads.emplace_back([&expected, routers] {
      std::vector<Network> kept;
      for (int round = 0; round < 4; ++round) {
        kept.push_back(mesh({round % 2 == 0 ? "router.kind=cut-through" : routers}));
        kept.back().send({0, 5, 64});
        EXPECT_EQ(stalled_results({routers}, 1), expected);
        kept[0] = mesh();
      }
    });
  }
  for (std::thread& thread : threads) {
    thread.join();
  }
}

}  // namespace
