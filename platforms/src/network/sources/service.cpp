#include "network/sources/service.hpp"

#include <fmt/core.h>

#include <flitloom/platforms/network/detail/messages.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

#include "network/reading/structure.hpp"
#include "network/sources/source.hpp"

namespace flitloom::detail {
namespace {

std::string key_of(const std::string& name, const char* last) {
  return fmt::format("class.{}.{}", name, last);
}

/// By class, where it is given.
template <class T>
std::vector<std::optional<T>> read_each(const Settings& settings, const char* last) {
  std::vector<std::optional<T>> values;
  for (const std::string& name : class_names(settings)) {
    const std::string key = key_of(name, last);
    values.push_back(settings.given(key) ? std::optional(settings.get<T>(key)) : std::nullopt);
  }
  values.resize(std::max<std::size_t>(values.size(), 1));
  return values;
}

template <class T>
std::vector<T> read_each_or(const Settings& settings, const char* last, T otherwise) {
  std::vector<T> values;
  for (const std::optional<T>& value : read_each<T>(settings, last)) {
    values.push_back(value.value_or(otherwise));
  }
  return values;
}

/// Empty unless the bits are one run.
VcRange range_of(std::uint64_t vcs) {
  const VcRange range =
      VcRange::of(vcs != 0 ? lowest_bit(vcs) : 0, static_cast<unsigned>(std::popcount(vcs)));
  return vcs != 0 && range.mask() == vcs ? range : VcRange();
}

/// Which channels each class has, before requests and answers part them.
class ClassChannels {
 public:
  ClassChannels(const Settings& settings, const VcDesign& design, unsigned least)
      : names(class_names(settings)),
        ranges(names.size()),
        settings_(settings),
        open_(design.vcs - design.reserved_vcs.count) {
    std::uint64_t rest = low_bits(open_);
    std::vector<std::size_t> others;
    for (std::size_t own = 0; own < names.size(); ++own) {
      if (const std::string key = key_of(names[own], "vcs"); settings.given(key)) {
        rest &= ~(ranges[own] = read_range(key)).mask();
      } else {
        others.push_back(own);
      }
    }
    if (!others.empty() && range_of(rest).count == 0) {
      settings.refuse(
          guarantee_key(settings, "vcs"),
          fmt::format("the class {} gets the channels that no class names, and {}; {}",
                      names[others[0]], rest == 0 ? "none is left" : "those must follow each other",
                      rest == 0 ? "raise router.vcs, or give it vcs too" : "give it vcs too"));
    }
    const auto parts = static_cast<unsigned>(others.size());
    const bool divides = design.shares && range_of(rest).count >= parts * least;
    if (design.shares && !divides && parts > 1) {
      settings.add_notice(fmt::format(
          "weights hold only between classes with channels of their own, for which there are too "
          "few; raise router.vcs to {}",
          design.vcs + parts * least - range_of(rest).count));
    }
    for (unsigned part = 0; part < parts; ++part) {
      ranges[others[part]] = divides ? range_of(rest).part(part, parts) : range_of(rest);
    }
  }

  Names names;
  std::vector<VcRange> ranges;

 private:
  [[nodiscard]] VcRange read_range(const std::string& key) const {
    const auto listed = settings_.get<std::vector<std::uint32_t>>(key);
    if (listed.empty() || !std::ranges::is_sorted(listed) ||
        (listed.size() > 2 && listed.back() - listed.front() + 1 != listed.size())) {
      settings_.refuse(key, "give the first and the last of the class's channels, such as [0, 1]");
    }
    if (listed.back() >= open_) {
      settings_.refuse(key, fmt::format("there is no channel {} for it; the routers have 0 to {} "
                                        "(router.vcs, less any router.reserved_vcs)",
                                        listed.back(), open_ - 1));
    }
    return VcRange::of(listed.front(), listed.back() - listed.front() + 1);
  }

  const Settings& settings_;
  unsigned open_;
};

}  // namespace

Names class_names(const Settings& settings) {
  Names names = settings.members("class");
  const bool has_default = std::ranges::any_of(settings.members("agent"), [&](const auto& agent) {
    return !settings.given("agent." + agent + ".class") || has_tasks(settings);
  });
  if (has_default && !names.empty() && std::ranges::count(names, default_class) == 0) {
    names.insert(std::ranges::lower_bound(names, default_class), default_class);
  }
  // Numbers come first, in their own order.
  std::ranges::stable_sort(names, {}, [](const std::string& name) {
    return name.find_first_not_of("0123456789") == std::string::npos ? name.size()
                                                                     : ~std::size_t{0};
  });
  if (names.size() > VcDesign::max_classes) {
    throw InputError({settings.source()},
                     fmt::format("there are {} classes of traffic; the limit is {}", names.size(),
                                 VcDesign::max_classes));
  }
  return names;
}

std::string guarantee_key(const Settings& settings, const char* only) {
  for (const std::string& name : settings.members("class")) {
    for (const std::string_view last :
         {"vcs", "subnetwork", "weight", "max_bytes_per_cycle", "in_order"}) {
      if (std::string key = key_of(name, last.data());
          (only == nullptr || last == only) && settings.given(key)) {
        return key;
      }
    }
  }
  return "";
}

void default_to_priorities(Settings& settings) {
  if (!settings.members("agent").empty() || !guarantee_key(settings).empty()) {
    const auto priorities = read_each_or<std::uint16_t>(settings, "priority", 0);
    if (std::ranges::min(priorities) < std::ranges::max(priorities)) {
      settings.default_to("router.priority", std::string("class"));
    }
  }
}

bool ranks_by_class(const Settings& settings) {
  return settings.has("router.priority") &&
         settings.peek<std::string>("router.priority") == "class";
}

std::shared_ptr<const Shares> read_shares(const Settings& settings) {
  auto priorities = read_each_or<std::uint16_t>(settings, "priority", 0);
  if (!ranks_by_class(settings)) {
    std::ranges::fill(priorities, 0);
  }
  const bool weighs = !guarantee_key(settings, "weight").empty() && priorities.size() > 1;
  if (!weighs && std::ranges::min(priorities) == std::ranges::max(priorities)) {
    return nullptr;
  }
  return std::make_shared<Shares>(
      priorities,
      weighs ? read_each_or<std::uint16_t>(settings, "weight", 1) : std::vector<std::uint16_t>());
}

std::vector<Regulator> read_regulators(const Settings& settings) {
  constexpr double slowest = 0.001;
  std::vector<Regulator> regulators;
  for (const std::string& name :
       guarantee_key(settings, "max_bytes_per_cycle").empty() ? Names() : class_names(settings)) {
    Regulator& own = regulators.emplace_back();
    if (const std::string key = key_of(name, "max_bytes_per_cycle"); settings.given(key)) {
      own = {settings.get<double>(key), settings.get<std::uint64_t>(key_of(name, "burst_bytes"))};
      if (own.bytes_per_cycle < slowest) {
        settings.refuse(key, "give at least 0.001, or leave it out for no limit");
      }
    }
  }
  return regulators;
}

bool orders_all(const Settings& settings) {
  return settings.given("host.in_order") && settings.get<bool>("host.in_order");
}

std::uint32_t read_ordered_classes(const Settings& settings) {
  std::uint32_t ordered = 0;
  for (unsigned own = 0;
       const bool in_order : read_each_or(settings, "in_order", orders_all(settings))) {
    ordered |= std::uint32_t{in_order} << own++;
  }
  return ordered;
}

std::vector<std::optional<std::uint8_t>> read_own_subnetworks(const Settings& settings) {
  auto named = read_each<std::uint8_t>(settings, "subnetwork");
  for (std::size_t own = 0; own < named.size(); ++own) {
    if (named[own] >= count_subnetworks(settings)) {
      settings.refuse(key_of(class_names(settings)[own], "subnetwork"),
                      fmt::format("the last subnetwork is {}; raise network.subnetworks",
                                  count_subnetworks(settings) - 1));
    }
  }
  return named;
}

std::vector<Subnetworks::Choice> read_class_subnetworks(
    const Settings& settings, const std::array<std::uint8_t, 4>& of_messages) {
  const auto named = read_own_subnetworks(settings);
  const std::uint32_t ordered = read_ordered_classes(settings);
  std::vector<std::uint8_t> all;
  std::vector<std::uint8_t> unnamed;
  const auto count = static_cast<std::uint8_t>(count_subnetworks(settings));
  for (std::uint8_t index = 0; index < count; ++index) {
    all.push_back(index);
    unnamed.resize(unnamed.size() + (std::ranges::count(named, index) == 0 ? 1 : 0), index);
  }
  const bool are_usual = of_messages == std::array<std::uint8_t, 4>{0, 0, 1, 1};
  std::vector<Subnetworks::Choice> choices;
  for (unsigned own = 0; own < named.size(); ++own) {
    Subnetworks::Choice& choice =
        choices.emplace_back(Subnetworks::Choice{of_messages,
                                                 named[own] ? std::vector{named[own].value_or(0)}
                                                 : unnamed.empty() ? all
                                                                   : unnamed,
                                                 (ordered >> own & 1U) != 0});
    for (std::uint8_t& taken : choice.of_messages) {
      taken = named[own] || are_usual ? choice.of_data[taken % choice.of_data.size()] : taken;
    }
  }
  return choices;
}

void fit_class_vcs(const Settings& settings, NetworkConfig& config, bool parts_replies) {
  auto* const design = std::get_if<VcDesign>(&config.design);
  if (design == nullptr || (!design->shares && guarantee_key(settings, "vcs").empty())) {
    return;
  }
  const unsigned least = least_vcs_of_all(config);
  const bool by_kind =
      settings.given("router.message_vcs") && !settings.peek<Pairs>("router.message_vcs").empty();
  const unsigned parts = parts_replies && !by_kind ? 2 : 1;
  const ClassChannels classes(settings, *design, parts * least);
  design->vcs_by_class.resize(classes.names.size());
  for (std::size_t own = 0; own < classes.names.size(); ++own) {
    const VcRange all = classes.ranges[own];
    const std::string own_key = key_of(classes.names[own], "vcs");
    const auto refuse = [&](const std::string& why) {
      const std::string key = guarantee_key(settings, "vcs");
      settings.refuse(settings.given(own_key) ? own_key
                      : key.empty()           ? guarantee_key(settings, "weight")
                                              : key,
                      fmt::format("the class {} has {} virtual channel{}, and {}",
                                  classes.names[own], all.count, all.count == 1 ? "" : "s", why));
    };
    if (all.count < parts * least) {
      refuse(fmt::format("could deadlock: the routing needs {}{}", least,
                         parts > 1 ? " for requests and as many for replies, since they share a "
                                     "subnetwork and a target's queue is limited"
                                   : ""));
    }
    for (unsigned index = 0; index < packet_kinds; ++index) {
      const auto kind = static_cast<PacketKind>(index);
      VcRange& range = design->vcs_by_class[own][index];
      range = by_kind ? range_of(all.mask() & design->vcs_for(kind).mask())
                      : all.part(kind >= PacketKind::read_reply ? parts - 1 : 0, parts);
      if (range.count < least) {
        refuse(fmt::format("needs {} of them among those that router.message_vcs gives each kind",
                           least));
      }
    }
  }
}

void fit_guarantees(Settings& settings, NetworkConfig& config) {
  fit_class_vcs(settings, config, false);
  config.plan->regulators = read_regulators(settings);
  if (!config.plan->regulators.empty()) {
    config.plan->flit_bytes = read_flit_bytes(settings);
  }
}

}  // namespace flitloom::detail
