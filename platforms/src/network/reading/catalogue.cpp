#include <algorithm>
#include <flitloom/config/names.hpp>
#include <flitloom/platforms/network/catalogue.hpp>

#include "keys/keys.hpp"
#include "network/reading/built_in.hpp"

namespace flitloom {
namespace {

template <class Entry>
std::vector<std::string> names_of(const std::vector<Entry>& entries) {
  std::vector<std::string> names;
  std::ranges::transform(entries, std::back_inserter(names), &Entry::name);
  return names;
}

template <class Entry>
void check_free(const std::vector<Entry>& entries, const std::string& name) {
  if (match_name(name, names_of(entries))) {
    throw ModelError("the catalogue already has " + in_quotes(name));
  }
}

template <class Entry>
const Entry& named(const std::vector<Entry>& entries, const std::string& name) {
  const auto found = std::ranges::find(entries, name, &Entry::name);
  if (found == entries.end()) {
    throw ModelError("the catalogue has no " + in_quotes(name));
  }
  return *found;
}

}  // namespace

Catalogue::Catalogue() {
  detail::add_topologies(*this);
  detail::add_routers(*this);
  detail::add_routings(*this);
  detail::add_selections(*this);
  detail::add_patterns(*this);
  replaceable_ = detail::newer_names();
}

template <class Named>
void Catalogue::add(std::vector<Named>& entries, Named entry) {
  if (const auto taken = std::ranges::find(entries, entry.name, &Named::name);
      taken != entries.end() && std::erase(replaceable_, entry.name) > 0) {
    entries.erase(taken);
  }
  check_free(entries, entry.name);
  entries.push_back(std::move(entry));
}

void Catalogue::add_topology(TopologyEntry entry) { add(topologies_, std::move(entry)); }

void Catalogue::add_router(std::string name, RouterFactory make) {
  add(routers_, {std::move(name), std::move(make)});
}

void Catalogue::add_routing(std::string name, RoutingFactory make) {
  add(routings_, {std::move(name), std::move(make)});
}

void Catalogue::add_selection(std::string name, SelectionFactory make) {
  add(selections_, {std::move(name), std::move(make)});
}

void Catalogue::add_pattern(std::string name, PatternFactory make) {
  add(patterns_, {std::move(name), std::move(make)});
}

void Catalogue::add_key(Key key) {
  Schema all = schema();
  add(all, key);
  keys_.push_back(std::move(key));
}

Schema Catalogue::schema() const {
  Schema all = detail::all_keys({names_of(topologies_), names_of(routers_), names_of(routings_),
                                 names_of(patterns_), names_of(selections_)});
  for (const Key& own : keys_) {
    std::erase_if(all, [&](const Key& key) { return key.name == own.name; });
    all.push_back(own);
  }
  return all;
}

const Catalogue::TopologyEntry& Catalogue::topology(const std::string& name) const {
  return named(topologies_, name);
}

const Catalogue::RouterFactory& Catalogue::router(const std::string& name) const {
  return named(routers_, name).make;
}

const Catalogue::RoutingFactory& Catalogue::routing(const std::string& name) const {
  return named(routings_, name).make;
}

const Catalogue::SelectionFactory& Catalogue::selection(const std::string& name) const {
  return named(selections_, name).make;
}

const Catalogue::PatternFactory& Catalogue::pattern(const std::string& name) const {
  return named(patterns_, name).make;
}

}  // namespace flitloom
