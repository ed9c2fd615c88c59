#include "verilator/inputs.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <iomanip>
#include <sstream>

#include "tools/files.hpp"
#include "tools/store.hpp"

namespace flitloom::detail {
namespace {

namespace fs = std::filesystem;

bool is_source(const fs::path& path) {
  return is_verilog(path) || path.extension() == ".svh" || path.extension() == ".vh" ||
         path.extension() == ".h";
}

/// The version stands for these.
bool is_part_of_verilator(const fs::path& path) {
  const std::string name = path.filename().string();
  return name.starts_with("verilator_bin") || name.starts_with("verilated_std");
}

void add_named_folders(const std::string& word, const fs::path& base, std::set<fs::path>& paths) {
  std::istringstream parts(word.substr(word.starts_with("-I") ? 2 : 0));
  std::error_code ignored;
  for (std::string part; std::getline(parts, part, word.starts_with('+') ? '+' : '\n');) {
    if (!part.empty() && fs::is_directory(base / part, ignored)) {
      paths.insert(base / part);
    }
  }
}

/// A file that was found as "sub/name" in one folder could appear under that name in another.
void add_shadowing_folders(std::set<fs::path>& paths) {
  std::set<fs::path> folders;
  std::error_code ignored;
  for (const fs::path& path : paths) {
    if (fs::is_directory(path, ignored)) {
      folders.insert((path / "").lexically_normal());
    }
  }
  std::set<fs::path> tails;
  for (const fs::path& outer : folders) {
    for (const fs::path& inner : folders) {
      if (inner != outer && inner.string().starts_with(outer.string())) {
        tails.insert(inner.lexically_relative(outer));
      }
    }
  }
  for (const fs::path& outer : folders) {
    for (const fs::path& tail : tails) {
      paths.insert(outer / tail);
    }
  }
}

}  // namespace

bool is_verilog(const fs::path& path) {
  return path.extension() == ".sv" || path.extension() == ".v";
}

std::string with_variables(const std::string& text) {
  std::string whole;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '$' || at + 1 == text.size()) {
      whole += text[at];
      continue;
    }
    const std::size_t brackets = text[at + 1] == '{' || text[at + 1] == '(' ? 1 : 0;
    const std::size_t first = at + 1 + brackets;
    std::size_t end = first;
    while (end < text.size() &&
           (std::isalnum(static_cast<unsigned char>(text[end])) != 0 || text[end] == '_')) {
      ++end;
    }
    const std::string value = environment(text.substr(first, end - first));
    whole += value.empty() ? "$" : value;
    at = value.empty() ? at : end + brackets - 1;
  }
  return whole;
}

std::vector<std::string> words_of_list(const fs::path& list) {
  std::istringstream text(text_of(list));
  std::vector<std::string> words;
  for (std::string word; text >> std::quoted(word);) {
    if (word.starts_with("//") || word.starts_with('#')) {
      std::getline(text, word);
    } else {
      words.push_back(with_variables(word));
    }
  }
  return words;
}

// A source's line has its size, its inode, its times of change and of modification, and its name.
VerilatorInputs VerilatorInputs::of_run(const fs::path& scratch, const fs::path& folder,
                                        const std::vector<std::string>& arguments) {
  VerilatorInputs inputs;
  bool changed = false;
  std::vector<std::string> words = arguments;
  std::istringstream lines(text_of(scratch / "Vrouter__verFiles.dat"));
  for (std::string line; std::getline(lines, line);) {
    const std::size_t end = line.rfind('"');
    const std::size_t start = line.starts_with("S ") ? line.rfind('"', end - 1) + 1 : 0;
    const fs::path path = folder / line.substr(start, end - start);
    struct stat now {};
    if (start == 0 || path.parent_path().lexically_normal() / "" == scratch / "" ||
        is_part_of_verilator(path) || stat(path.c_str(), &now) != 0 || !S_ISREG(now.st_mode)) {
      continue;
    }
    std::array<std::int64_t, 6> then{};
    std::istringstream numbers(line.substr(1));
    for (std::int64_t& number : then) {
      numbers >> number;
    }
    changed = changed || then[4] != now.st_mtim.tv_sec || then[5] != now.st_mtim.tv_nsec;
    inputs.paths.insert({path, path.parent_path()});
    for (const std::string& word :
         is_source(path) ? std::vector<std::string>() : words_of_list(path)) {
      add_named_folders(word, path.parent_path(), inputs.paths);
      words.push_back(word);
    }
  }
  for (const std::string& word : folder != scratch ? words : std::vector<std::string>()) {
    add_named_folders(word, folder, inputs.paths);
    // Verilator only names these to the compiler.
    if (word.ends_with(".c") || word.ends_with(".cc") || word.ends_with(".cpp")) {
      inputs.paths.insert(folder / word);
    }
  }
  if (folder != scratch) {
    inputs.paths.insert(folder);
    add_shadowing_folders(inputs.paths);
  }
  inputs.built_hash = changed ? hash_text(scratch.string(), 0) : inputs.hash();
  return inputs;
}

void VerilatorInputs::add_headers(const fs::path& scratch, const fs::path& folder) {
  const bool is_current = built_hash == hash();
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(scratch)) {
    const std::string name = entry.path().stem().string();
    const bool is_users = std::ranges::any_of(paths, [&](const fs::path& path) {
      return path.stem() == name && path.extension().string().starts_with(".c");
    });
    if (entry.path().extension() != ".d" || !is_users || folder == scratch) {
      continue;
    }
    std::istringstream words(text_of(entry.path()));
    for (std::string word; words >> word;) {
      if (word.starts_with('/') && fs::is_regular_file(word, ignored)) {
        paths.insert(word);
      } else if (word.starts_with("../") && fs::is_regular_file(scratch / word, ignored)) {
        paths.insert((scratch / word).lexically_normal());  // As ccache writes them.
      }
    }
  }
  built_hash = is_current ? hash() : built_hash;
}

std::uint64_t VerilatorInputs::hash() const {
  std::uint64_t hash = 0;
  std::error_code ignored;
  // A new file in a folder matters if it is a source, or has the name of one that it could hide.
  std::set<fs::path> names;
  for (const fs::path& path : paths) {
    names.insert(path.filename());
  }
  for (const fs::path& path : paths) {
    hash = hash_text(path.string(), hash);
    if (fs::is_regular_file(path, ignored)) {
      hash = hash_text(is_source(path) ? text_of(path) : with_variables(text_of(path)), hash);
    }
    for (const auto& entry : fs::directory_iterator(path, ignored)) {
      const fs::path name = entry.path().filename();
      hash += is_source(name) || names.contains(name) ? hash_text(name.string(), 0) : 0;
    }
  }
  return hash;
}

}  // namespace flitloom::detail
