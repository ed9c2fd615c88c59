#include "transim/outcome.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/statistics/digest.hpp>
#include <flitloom/platforms/network/detail/deadlock.hpp>
#include <numeric>
#include <utility>

namespace flitloom::detail::transim {
namespace {

constexpr std::size_t most_rows = 40;

double us(Time time) { return static_cast<double>(time) / 1e6; }

class Writer {
 public:
  Outcome outcome;

  Writer(const Program& program, Findings findings)
      : program_(program), found_(std::move(findings)), end_(found_.stopped) {
    std::ranges::sort(found_.processes, {}, &Account::process);
    std::ranges::sort(found_.channels, {}, &ChannelAccount::channel);
    const Account* faulty = nullptr;
    for (const Account& account : found_.processes) {
      end_ = std::max(end_, account.since);
      faulty = !account.fault.empty() && (faulty == nullptr || account.since < faulty->since)
                   ? &account
                   : faulty;
    }
    for (Account& account : found_.processes) {
      account.times[static_cast<std::size_t>(account.doing)] += end_ - account.since;
      digest_.add({account.process, account.since,
                   account.times[static_cast<std::size_t>(Doing::executing)]});
    }
    add_status(faulty);
    add_processors();
    add_processes();
    add_channels();
    add_printed();
    add_timeline();
    outcome.add_digest(digest_.value());
  }

 private:
  [[nodiscard]] const std::string& name_of(const Account& account) const {
    return program_.processes[account.process].name;
  }

  // Servers that wait for more are no deadlock, once some process has come to its end.
  [[nodiscard]] std::vector<std::string> blocked() const {
    std::vector<std::string> waits;
    const bool any_ended = std::ranges::any_of(found_.processes, &Account::has_ended);
    for (const Account& account : found_.processes) {
      if (!account.waits_for.empty() && !(account.is_server && any_ended)) {
        const Origin& origin = program_.source->place(account.place).origin;
        waits.push_back(fmt::format("{} waits for {} at {}:{}", name_of(account), account.waits_for,
                                    origin.source, origin.line));
      }
    }
    return waits;
  }

  void add_status(const Account* faulty) {
    const bool stuck = found_.end == Findings::End::deadlock;
    const auto waits = (found_.end == Findings::End::rest || stuck) && faulty == nullptr
                           ? blocked()
                           : std::vector<std::string>();
    if (faulty != nullptr) {
      const Source::Place& place = program_.source->place(faulty->place);
      const std::string text =
          fmt::format("process {} at {} us: {}\n  {}", name_of(*faulty), us(faulty->since),
                      faulty->fault, place.text.substr(0, 200));
      outcome.failure = faulty->assertion ? InputError(place.origin, text).what()
                                          : throw InputError(place.origin, text);
    } else if (!waits.empty()) {
      outcome.failure = "deadlock: " + waits.front();
    }
    const std::string status = faulty != nullptr                    ? "failed"
                               : stuck || !waits.empty()            ? "deadlock"
                               : found_.end == Findings::End::limit ? "limit"
                                                                    : "ok";
    outcome.partial = found_.end == Findings::End::interrupt && faulty == nullptr;
    outcome.add("status", status);
    outcome.add("partial", outcome.partial);
    outcome.add("estimated", found_.estimated);
    outcome.add("time_us", us(end_));
    outcome.add("blocked", waits);
    outcome.add("blocked_cycle", found_.blocked_queues);
    outcome.say("Status", fmt::format("{} after {} us{}{}", status, us(end_),
                                      found_.estimated ? "; all times are estimates" : "",
                                      outcome.partial ? "; partial: interrupted" : ""));
    for (std::size_t index = 0; index < std::min(waits.size(), most_rows); ++index) {
      outcome.say(index == 0 ? "Blocked" : "", waits[index]);
    }
    say_blocked_queues(outcome, found_.blocked_queues);
  }

  void add_processors() {
    std::vector<Time> computing(program_.processors.size());
    for (const Account& account : found_.processes) {
      computing[program_.processes[account.process].processor] +=
          account.times[static_cast<std::size_t>(Doing::executing)];
    }
    double speedup = 0;
    for (const Time time : computing) {
      speedup += static_cast<double>(time) / static_cast<double>(std::max<Time>(end_, 1));
    }
    const auto workers = std::max<std::ptrdiff_t>(
        std::ranges::count_if(computing, [](Time time) { return time > 0; }), 1);
    outcome.add("speedup", speedup);
    outcome.add("efficiency", speedup / static_cast<double>(workers));
    outcome.say("Speed-up",
                fmt::format("{:.4g} on {} {}: an efficiency of {:.1f}%", speedup, workers,
                            workers == 1 ? "processor that computes" : "processors that compute",
                            100 * speedup / static_cast<double>(workers)));
    outcome.add("processors.name", list<std::string>(program_.processors, &Processor::name));
    outcome.add("processors.executing_us", list<double>(computing, us));
    outcome.add("processors.idle_us",
                list<double>(computing, [&](Time time) { return us(end_ - time); }));
  }

  void add_processes() {
    outcome.add("processes.name", list<std::string>(found_.processes, [&](const Account& account) {
                  return name_of(account);
                }));
    std::string shares;
    for (std::size_t doing = 0; doing < doing_names.size(); ++doing) {
      const auto times = list<double>(
          found_.processes, [&](const Account& account) { return us(account.times[doing]); });
      outcome.add(fmt::format("processes.{}_us", doing_names[doing]), times);
      if (const double sum = std::accumulate(times.begin(), times.end(), 0.0); sum > 0) {
        shares += fmt::format("{}{:.1f}% {}", shares.empty() ? ": " : ", ",
                              100 * sum / us(end_) / static_cast<double>(times.size()),
                              doing_names[doing]);
      }
    }
    outcome.say("Processes", std::to_string(found_.processes.size()) + shares);
  }

  void add_channels() {
    const auto& all = found_.channels;
    outcome.add("channels.name", list<std::string>(all, [&](const ChannelAccount& one) {
                  return program_.channel_name(one.channel);
                }));
    outcome.add("channels.messages", list<double>(all, &ChannelAccount::messages));
    outcome.add("channels.bytes", list<double>(all, &ChannelAccount::bytes));
    outcome.add("channels.sender_waits_us",
                list<double>(all, [](const ChannelAccount& one) { return us(one.sender_waits); }));
    outcome.add("channels.receiver_waits_us", list<double>(all, [](const ChannelAccount& one) {
                  return us(one.receiver_waits);
                }));
    outcome.add("channels.transfers_us",
                list<double>(all, [](const ChannelAccount& one) { return us(one.transfers); }));
  }

  void add_printed() {
    std::multimap<Time, std::pair<const Account*, const Printed*>> ordered;
    for (const Account& account : found_.processes) {
      for (const Printed& printed : account.printed) {
        ordered.emplace(printed.time, std::pair(&account, &printed));
      }
      if (account.unprinted > 0 && outcome.notes.empty()) {
        outcome.notes.push_back(fmt::format("the last {} lines of {} were dropped",
                                            account.unprinted, name_of(account)));
      }
    }
    std::array<std::vector<std::string>, 2> lines;
    for (const auto& [time, entry] : ordered) {
      const auto& [account, printed] = entry;
      const std::string line = name_of(*account) + ": " + printed->text;
      lines[printed->note ? 1 : 0].push_back(printed->note ? fmt::format("{} us {}", us(time), line)
                                                           : line);
      outcome.say(fmt::format("{} us", us(time)), line);
    }
    outcome.add("output", lines[0]);
    outcome.add("notes", lines[1]);
  }

  void add_timeline() {
    std::array<std::vector<double>, 4> columns;
    for (const Account& account : found_.processes) {
      for (const Account::Stretch& stretch : account.timeline) {
        columns[0].push_back(account.process);
        columns[1].push_back(static_cast<double>(stretch.doing));
        columns[2].push_back(us(stretch.from));
        columns[3].push_back(us(stretch.to));
      }
    }
    if (!columns[0].empty()) {
      outcome.details = {
          {"timeline.names", list<std::string>(program_.processes, &Process::name)},
          {"timeline.states", std::vector<std::string>(doing_names.begin(), doing_names.end())},
          {"timeline.process", columns[0]},
          {"timeline.state", columns[1]},
          {"timeline.from", columns[2]},
          {"timeline.to", columns[3]}};
    }
  }

  template <class T, class Items, class Project>
  static std::vector<T> list(const Items& items, Project project) {
    std::vector<T> values;
    values.reserve(items.size());
    for (const auto& item : items) {
      values.push_back(static_cast<T>(std::invoke(project, item)));
    }
    return values;
  }

  const Program& program_;
  Findings found_;
  Time end_;
  Digest digest_;
};

}  // namespace

Outcome outcome_of(const Program& program, Findings findings) {
  return Writer(program, std::move(findings)).outcome;
}

}  // namespace flitloom::detail::transim
