// A host whose network has a user's own kind of router.
#include <gmock/gmock.h>

#include <flitloom/config/text_file.hpp>
#include <flitloom/embed/network.hpp>
#include <flitloom/formats/detail/configuration_file.hpp>
#include <flitloom/platforms/network/experiment.hpp>

#include "embed/host_support.hpp"
#include "support/own_router.hpp"

namespace flitloom::test {
namespace {

TEST(OwnRouterInAHost, DeliversAsUnderATrace) {
  using Journey = std::tuple<Cycle, NodeId, NodeId, Cycle>;
  const std::string file = FLITLOOM_ROOT "/examples/own-router/oldest-first.toml";
  const Catalogue catalogue = with_own_router();
  embed::Network network(file, {"network.size=4x4"}, catalogue);
  RandomStream random(7, "messages");
  std::string list = "cycle,source,destination,flits\n";
  std::vector<Journey> hosted;
  for (; network.now() < 100 || network.outstanding() > 0; network.advance()) {
    for (unsigned count = network.now() < 100 ? random.below(8) : 0; count > 0; --count) {
      const embed::Message message{random.below(16), random.below(16), 16 + 16 * random.below(8)};
      network.send(message);
      list += std::to_string(network.now()) + ',' + std::to_string(message.source) + ',' +
              std::to_string(message.destination) + ',' + std::to_string(message.bytes / 16) + '\n';
    }
    for (NodeId node = 0; node < network.nodes(); ++node) {
      if (const auto message = network.receive(node)) {
        hosted.emplace_back(message->sent, message->source, node, message->delivered);
      }
    }
  }

  const SavedFile trace(list);
  Settings settings(catalogue.schema(), file);
  const std::vector<std::string> overrides = {"network.size=4x4", "traffic.trace=" + trace.path};
  detail::read_configuration_text(read_text_file(file), overrides, settings, UnknownKeys::notice);
  NetworkConfig config = network_config(settings, catalogue);
  config.logs_deliveries = true;
  const NetworkExperiment experiment("noc", config);
  Simulation simulation(experiment.options());
  const NetworkResults results = experiment.run(simulation);
  std::vector<Journey> traced;
  for (const auto& [packet, cycle, zero_load_cycles] : results.delivery_log.deliveries) {
    traced.emplace_back(packet.generated, packet.source, packet.destination, cycle);
  }
  std::ranges::sort(hosted);
  std::ranges::sort(traced);
  EXPECT_GT(hosted.size(), 300U);
  EXPECT_EQ(hosted, traced);
}

}  // namespace
}  // namespace flitloom::test
