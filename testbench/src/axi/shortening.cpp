// The search is Zeller and Hildebrandt's, from "Simplifying and Isolating Failure-Inducing Input".
#include <flitloom/testbench/axi/detail/stimulus.hpp>

namespace flitloom::detail::axi {
namespace {

class Shortener {
 public:
  Shortener(const Bench& failed, const Fault& fault, std::filesystem::path library,
            const GoesOn& goes_on)
      : plan_(failed.plan),
        fault_(fault),
        library_(std::move(library)),
        goes_on_(goes_on),
        cycles_left_(3 * fault.cycle + least_cycles) {}

  /// Most faults need only the last episode or two, which are also the quickest to try.
  void keep_the_end(const Stimulus& all) {
    for (std::size_t count = 1; !best && count < 4 * all.size();
         count = count == 1 ? 2 : 4 * count) {
      attempt({all.end() - static_cast<std::ptrdiff_t>(std::min(count, all.size())), all.end()});
    }
  }

  void remove_bursts() {
    for (std::size_t size = divide_up(count(), 2); size > 0 && cycles_left_ > 0;
         size = size > 1 ? divide_up(size, 2) : 0) {
      for (std::size_t first = 0; first < count() && cycles_left_ > 0;) {
        Stimulus rest = stimulus();
        for (std::size_t place = 0; Episode & episode : rest) {
          std::erase_if(episode.bursts,
                        [&](const Burst& /*burst*/) { return place++ - first < size; });
        }
        first += attempt(std::move(rest)) ? 0 : size;
      }
    }
  }

  /// Tries plain habits, no waiting and single beats, which make the waveform easier to read.
  void simplify() {
    constexpr std::size_t most_simplified = 32;
    for (std::size_t index = 0; index < stimulus().size() && count() <= most_simplified; ++index) {
      change(index, [](Episode& episode) { episode.seed = 0; });
      change(index, [](Episode& episode) {
        const Cycle start = episode.bursts.empty() ? 0 : episode.bursts[0].cycle;
        std::ranges::for_each(episode.bursts, [&](Burst& own) { own.cycle -= start; });
      });
      for (std::size_t place = 0;
           index < stimulus().size() && place < stimulus()[index].bursts.size(); ++place) {
        change(index, [&](Episode& episode) {
          Burst own = episode.bursts[place];
          own.beats = 1;
          own.kind = Burst::incr;
          episode.bursts[place] = objection(plan_, own).empty() ? own : episode.bursts[place];
        });
      }
    }
  }

  std::optional<Shortened> best;

 private:
  static constexpr Cycle least_cycles = 200'000;
  static constexpr Cycle cycles_of_a_start = 500;

  [[nodiscard]] const Stimulus& stimulus() const { return best ? best->stimulus : none_; }

  [[nodiscard]] std::size_t count() const {
    std::size_t sum = 0;
    std::ranges::for_each(stimulus(),
                          [&](const Episode& episode) { sum += episode.bursts.size(); });
    return sum;
  }

  template <class Edit>
  void change(std::size_t index, Edit edit) {
    if (Stimulus changed = stimulus(); index < changed.size()) {
      edit(changed[index]);
      attempt(std::move(changed));
    }
  }

  /// Keeps what the bench has played of it, if it fails alike.
  bool attempt(Stimulus tried) {
    if (cycles_left_ == 0 || !goes_on_()) {
      cycles_left_ = 0;
      return false;
    }
    Bench bench(plan_, library_, start_seed(plan_, tried[0].seed > 0));
    bench.rtl.shows_output = false;
    replay(bench, tried, goes_on_);
    cycles_left_ -= std::min(cycles_left_, bench.rtl.cycle() + cycles_of_a_start);
    if (!bench.fault || bench.fault->rule != fault_.rule || bench.fault->port != fault_.port) {
      return false;
    }
    best = {std::move(bench.history), *bench.fault};
    return true;
  }

  const Plan& plan_;
  const Fault& fault_;
  std::filesystem::path library_;
  const GoesOn& goes_on_;
  Cycle cycles_left_;
  Stimulus none_;
};

}  // namespace

std::optional<Shortened> shorten(const Bench& failed, const std::filesystem::path& library,
                                 const GoesOn& goes_on) {
  if (!failed.fault) {
    return std::nullopt;
  }
  Shortener shortener(failed, *failed.fault, library, goes_on);
  shortener.keep_the_end(failed.history);
  shortener.remove_bursts();
  shortener.simplify();
  return std::move(shortener.best);
}

}  // namespace flitloom::detail::axi
