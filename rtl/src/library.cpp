#include <flitloom/hw/topology/grid.hpp>
#include <flitloom/rtl/detail/transactor.hpp>
#include <utility>

#include "verilate.hpp"
#include "verilator/cache.hpp"
#include "watchdog.hpp"

namespace flitloom {

using detail::Watchdog;

struct RtlLibrary::Loaded {
  RouterDesign design;
  RtlOptions options;
  std::filesystem::path path;
  const detail::RtlInterface* calls = nullptr;
  Watchdog watchdog;
};

class RtlLibrary::Core final : public RouterCore {
 public:
  Core(std::shared_ptr<Loaded> library, RouterId id) : library_(std::move(library)) {
    const auto& grid = dynamic_cast<const Grid&>(detail::topology_of(library_->design));
    const auto* queues = std::get_if<CutThroughDesign>(&library_->design);
    straps_ = {grid.coordinate(id, 0), grid.coordinate(id, 1), grid.sides()[0],
               grid.sides()[1],        grid.wraps(),           queues != nullptr && queues->bubble};
    watch_ = &library_->watchdog.add(grid.router_name(id));
  }

  ~Core() override {
    if (router_ == nullptr) {
      return;
    }
    if (const std::filesystem::path& path = library_->options.line_coverage; !path.empty()) {
      library_->calls->write_coverage(router_, (path / (watch_->name + ".dat")).c_str());
    }
    library_->calls->destroy(router_);
  }

  void clock(bool reset, detail::ConstPins in, detail::Pins out) override {
    if (in.size() != detail::rtl_ports || out.size() != detail::rtl_ports) {
      throw RouterFault("the RTL has five ports");
    }
    router_ = router_ != nullptr ? router_ : library_->calls->create();
    const Watchdog::Step step(*watch_);
    const char* fault = library_->calls->clock(router_, &straps_, reset, in.data(), out.data());
    if (fault != nullptr) {
      throw RouterFault(fault);
    }
  }

 private:
  std::shared_ptr<Loaded> library_;
  Straps straps_;
  Watchdog::Watch* watch_;
  void* router_ = nullptr;
};

RtlLibrary::RtlLibrary(const RouterDesign& design, const RtlOptions& options,
                       const std::function<void()>& announce)
    : loaded_(std::make_shared<Loaded>()) {
  loaded_->design = design;
  loaded_->options = options;
  loaded_->path = detail::verilate(design, options, announce);
  loaded_->calls =
      static_cast<const detail::RtlInterface*>(detail::load_symbol(path(), "flitloom_rtl_1"));
}

std::unique_ptr<RouterCore> RtlLibrary::make_core(RouterId id) const {
  return std::make_unique<Core>(loaded_, id);
}

const std::filesystem::path& RtlLibrary::path() const { return loaded_->path; }

}  // namespace flitloom
