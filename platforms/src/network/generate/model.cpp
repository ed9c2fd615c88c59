// `flitloom generate` as a kind of model, whose outcome is files.
#include <fmt/core.h>

#include <filesystem>
#include <flitloom/platforms/detail/model_kind.hpp>
#include <flitloom/platforms/network/detail/generation.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

#include "network/generate/description.hpp"
#include "network/generate/test_packets.hpp"

namespace flitloom::detail {
namespace {

class GenerationModel final : public Model {
 public:
  struct Job {
    NetworkConfig config;
    GeneratedNetwork network;
    std::filesystem::path folder;
    unsigned test_packets;
    Outcome heading;
    std::string description;
  };

  // The routers' random streams follow from their names, so this has the name of a run's network.
  explicit GenerationModel(Job job)
      : job_(std::move(job)), test_("noc", job_.config, job_.network, job_.test_packets) {}

  [[nodiscard]] SimulationOptions options() const override { return {.seed = job_.config.seed}; }
  [[nodiscard]] bool simulates() const override { return false; }

  [[nodiscard]] Outcome run(Simulation& simulation,
                            const ProgressWatcher& /*watcher*/) const override {
    const GeneratedNetwork& network = job_.network;
    const auto [packets, cycles] = test_.run(simulation);
    std::vector<SourceText> files = network.design_files();
    files.push_back(network.testbench(packets, cycles));
    files.push_back({network.name() + ".toml", job_.description});

    Outcome outcome = job_.heading;
    std::filesystem::create_directories(job_.folder);
    Names names;
    for (SourceText& file : files) {
      names.push_back(file.name);
      outcome.files.push_back({(job_.folder / file.name).string(), std::move(file.text)});
    }
    const auto path_of = [&](const char* ending) {
      return (job_.folder / (network.name() + ending)).string();
    };
    const unsigned data_bits = network.request().subnetworks[0].data_bits;
    outcome.add("top", network.name() + "_top");
    outcome.add("files", names);
    outcome.add("data_bits", std::uint64_t{data_bits});
    outcome.add("header_bits", std::uint64_t{network.header_bits(0)});
    outcome.add("test_packets", std::uint64_t{packets.size()});
    outcome.say(
        "Interfaces",
        network.request().axi_stream
            ? fmt::format("AXI4-Stream with {} bits of data; a flit has {} more for the header",
                          data_bits, network.header_bits(0))
            : fmt::format("valid and ready with {} bits of data; the header replaces the "
                          "lowest {} of a packet's first flit",
                          data_bits, network.header_bits(0)));
    outcome.say("Top module", path_of("_top.sv"));
    outcome.say("File list", path_of(".f"));
    outcome.say("Testbench",
                fmt::format("{}, with {} packets; it begins with the commands that run it",
                            path_of("_tb.sv"), packets.size()));
    outcome.say("Description", path_of(".toml") + ", for flitloom run and verify");
    add_notes(outcome, packets);
    return outcome;
  }

 private:
  void add_notes(Outcome& outcome, const std::vector<TestPacket>& packets) const {
    if (const auto stuck = std::ranges::count(packets, never, &TestPacket::arrival); stuck > 0) {
      outcome.notes.push_back(
          fmt::format("this network deadlocks under the testbench's traffic, in the model and so "
                      "in the RTL: {} "
                      "packets never arrive; flitloom check tells why",
                      stuck));
    }
    const NodeId nodes = job_.config.topology().nodes();
    unsigned unreachable = 0;
    for (unsigned pair = 0; pair < job_.config.subnetworks.count * nodes * nodes; ++pair) {
      unreachable +=
          job_.network.reaches(pair / nodes / nodes, pair / nodes % nodes, pair % nodes) ? 0U : 1U;
    }
    if (unreachable > 0) {
      outcome.notes.push_back(fmt::format(
          "the routing has no way for {} pairs of nodes, and the RTL must be given no packet "
          "between them; flitloom check names some",
          unreachable));
    }
  }

  Job job_;
  TestPackets test_;
};

}  // namespace

Blueprint read_generation(const ModelInputs& inputs, const std::string& folder) {
  Settings& settings = inputs.settings;
  if (model_kind(settings) != "network") {
    settings.refuse("model", "this command needs a network of routers");
  }
  if (inputs.ranks.size() > 1) {
    throw ModelError("generate works in one process; start one rank");
  }
  std::filesystem::path existing = std::filesystem::absolute(folder.empty() ? "." : folder);
  while (!std::filesystem::exists(existing)) {
    existing = existing.parent_path();
  }
  if (folder.empty() || !std::filesystem::is_directory(existing)) {
    throw ModelError(fmt::format("--out needs a folder, which '{}' cannot be", folder));
  }
  const NetworkConfig config = network_config(settings, inputs.catalogue);

  const GeneratedNetwork network = generate_network(settings, config);
  refuse_to_overwrite(std::filesystem::path(folder) / (network.name() + ".toml"));
  Outcome heading = network_heading(settings, config);
  heading.rows.erase(std::ranges::find_if(heading.rows,
                                          [](const Outcome::Row& row) {
                                            return row.label == "Traffic" || row.label == "Agents";
                                          }),
                     heading.rows.end());
  for (const char* table : {"rtl", "verilog", "statistics", "energy", "cost"}) {
    settings.set_aside(table);
  }
  GenerationModel::Job job{config,  network,
                           folder,  settings.get<unsigned>("generate.test_packets"),
                           heading, description_of(settings, config, network, folder)};
  return [job = std::move(job)] { return std::make_unique<GenerationModel>(job); };
}

}  // namespace flitloom::detail
