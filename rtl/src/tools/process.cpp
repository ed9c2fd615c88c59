#include "tools/process.hpp"

#include <algorithm>  // Boost.Process 1.74 needs it, and does not include it.
#include <boost/process/args.hpp>
#include <boost/process/child.hpp>
#include <boost/process/exe.hpp>
#include <boost/process/io.hpp>
#include <boost/process/search_path.hpp>
#include <boost/process/start_dir.hpp>
#include <iterator>

namespace flitloom::detail {

std::optional<ToolOutput> try_tool(const std::filesystem::path& folder,
                                   const std::vector<std::string>& words, bool keeps_errors) {
  namespace process = boost::process;
  const std::string program = process::search_path(words[0]).string();
  if (program.empty()) {
    return std::nullopt;
  }
  process::ipstream output;
  const auto start = [&](auto&&... streams) {
    return process::child(process::exe = std::filesystem::absolute(program).string(),
                          process::args = std::vector(words.begin() + 1, words.end()),
                          process::start_dir = folder.string(), streams...);
  };
  process::child child = keeps_errors
                             ? start((process::std_out & process::std_err) > output)
                             : start(process::std_out > output, process::std_err > process::null);
  const std::string text(std::istreambuf_iterator<char>(output), {});
  child.wait();
  return ToolOutput{child.native_exit_code() == 0, text};
}

}  // namespace flitloom::detail
