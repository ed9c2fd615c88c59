// The plugin that scripts/tidy.py loads into clang-tidy. It does two things:
//
// - It keeps the checks out of the system headers. Findings there are never shown, but looking for
//   them takes more than half of the time.
// - It prints "suspect: PATH uses PATH" for each file that uses a declaration or a macro from a
// file that it
//   does not include, directly or through others.
#include <clang/AST/ASTConsumer.h>
#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Frontend/FrontendPluginRegistry.h>
#include <clang/Index/IndexDataConsumer.h>
#include <clang/Index/IndexingAction.h>
#include <clang/Lex/Preprocessor.h>

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

namespace {

using clang::SourceLocation;
using File = const clang::FileEntry*;

/// Which file includes which, and which uses something from which.
class Includes : public clang::PPCallbacks, public clang::index::IndexDataConsumer {
 public:
  explicit Includes(const clang::SourceManager& sources) : sources_(sources) {}

  /// Also called for a header that is then skipped, because it was included before.
  void InclusionDirective(SourceLocation place, const clang::Token&, llvm::StringRef, bool,
                          clang::CharSourceRange, File included, llvm::StringRef, llvm::StringRef,
                          const clang::Module*, clang::SrcMgr::CharacteristicKind) override {
    included_[file_of(place)].insert(included);
  }

  void MacroExpands(const clang::Token& name, const clang::MacroDefinition& macro,
                    clang::SourceRange, const clang::MacroArgs*) override {
    if (is_own(name.getLocation())) {
      use(name.getLocation(), {file_of(macro.getMacroInfo()->getDefinitionLoc())});
    }
  }

  bool handleDeclOccurrence(const clang::Decl* used, clang::index::SymbolRoleSet,
                            llvm::ArrayRef<clang::index::SymbolRelation>, SourceLocation place,
                            ASTNodeInfo node) override {
    std::set<File> providers;
    if (const auto* overloads = llvm::dyn_cast_or_null<clang::OverloadExpr>(node.OrigE)) {
      for (const clang::Decl* candidate : overloads->decls()) {
        providers.insert(file_of(candidate->getLocation()));
      }
    }
    // Headers often make do with a forward declaration, but a source rarely does.
    const auto* type = llvm::dyn_cast<clang::TagDecl>(used);
    if (type != nullptr && type->getDefinition() != nullptr &&
        sources_.isWrittenInMainFile(sources_.getExpansionLoc(place))) {
      providers.insert(file_of(type->getDefinition()->getLocation()));
    } else {
      for (const clang::Decl* declaration : used->redecls()) {
        // The definition of a member does not stand in for its class.
        if (!declaration->isOutOfLine() || declaration->isFirstDecl()) {
          providers.insert(file_of(declaration->getLocation()));
        }
      }
    }
    use(place, providers);
    return true;
  }

  void print_suspects() {
    for (const auto& [user, uses] : uses_) {
      std::set<File> visible = {nullptr};  // What the compiler itself defines is in no file.
      reach(user, visible);
      const auto is_visible = [&visible](File file) { return visible.count(file) != 0; };
      for (const std::set<File>& providers : uses) {
        if (llvm::none_of(providers, is_visible)) {
          llvm::outs() << "suspect: " << user->getName() << " uses "
                       << (*providers.begin())->getName() << "\n";
          break;
        }
      }
    }
  }

  /// What a macro declares, such as a test, belongs to the file that uses the macro.
  bool is_own(SourceLocation place) const {
    return !sources_.isInSystemHeader(sources_.getExpansionLoc(place));
  }

 private:
  /// In a text that joins several sources, #line tells them apart.
  File file_of(SourceLocation place) const {
    place = sources_.getExpansionLoc(place);
    if (place.isValid() && sources_.isWrittenInMainFile(place)) {
      const auto file =
          sources_.getFileManager().getFile(sources_.getPresumedLoc(place).getFilename());
      return file ? *file : nullptr;
    }
    return sources_.getFileEntryForID(sources_.getFileID(place));
  }

  void use(SourceLocation place, const std::set<File>& providers) {
    if (File user = file_of(place); user != nullptr && !providers.empty()) {
      uses_[user].insert(providers);
    }
  }

  void reach(File file, std::set<File>& visible) {
    if (visible.insert(file).second) {
      for (File included : included_[file]) {
        reach(included, visible);
      }
    }
  }

  const clang::SourceManager& sources_;
  std::map<File, std::set<File>> included_;
  std::map<File, std::set<std::set<File>>> uses_;  ///< One file of each inner set is needed.
};

class BeforeChecks : public clang::ASTConsumer {
 public:
  explicit BeforeChecks(clang::Preprocessor& preprocessor) : preprocessor_(preprocessor) {
    auto includes = std::make_unique<Includes>(preprocessor.getSourceManager());
    includes_ = includes.get();
    preprocessor.addPPCallbacks(std::move(includes));
  }

  void HandleTranslationUnit(clang::ASTContext& context) override {
    std::vector<clang::Decl*> own;
    for (clang::Decl* declaration : context.getTranslationUnitDecl()->decls()) {
      if (includes_->is_own(declaration->getLocation())) {
        own.push_back(declaration);
      }
    }
    clang::index::IndexingOptions options;
    options.IndexFunctionLocals = true;
    clang::index::indexTopLevelDecls(context, preprocessor_, own, *includes_, options);
    includes_->print_suspects();
    // The checks then visit only these declarations, with their templates' instantiations.
    context.setTraversalScope(own);
  }

 private:
  clang::Preprocessor& preprocessor_;
  Includes* includes_;
};

class Plugin : public clang::PluginASTAction {
 public:
  std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(clang::CompilerInstance& compiler,
                                                        llvm::StringRef) override {
    return std::make_unique<BeforeChecks>(compiler.getPreprocessor());
  }
  bool ParseArgs(const clang::CompilerInstance&, const std::vector<std::string>&) override {
    return true;
  }
  ActionType getActionType() override { return AddBeforeMainAction; }
};

const clang::FrontendPluginRegistry::Add<Plugin> registered("flitloom", "");

}  // namespace
