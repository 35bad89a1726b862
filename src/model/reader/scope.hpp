// The names of a model, and what each kind of formula may use.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "model/model.hpp"
#include "model/reader/model_entries.hpp"
#include "model/vocabulary.hpp"

namespace omegamap {

class Scope {
public:
    enum class Role {
        constant,   ///< parameters only
        start,      ///< also the variables
        domain,     ///< the same, and true or false
        equation,   ///< also t
        condition,  ///< of a claim: true or false, with variables inside terms only
    };

    /// Checks every name and definition. The entries must outlive this.
    explicit Scope(const ModelEntries& merged);

    /// Each after those that it uses.
    const std::vector<Definition>& definitions() const { return definitions_; }
    Formula formula(const Entry& entry, Role role);
    /// The index of the variable that the entry's key names.
    std::size_t variable(const Entry& entry) const;

private:
    /// The name of something that a formula uses, and where in its text it comes in.
    struct Use {
        std::string name;
        std::size_t offset = 0;
        explicit operator bool() const { return !name.empty(); }
    };

    /// Of a tree with its definitions written out.
    struct Summary {
        bool is_condition = false;
        Use variable, time, term;
        std::size_t size = 1;
        std::size_t depth = 0;
    };

    struct Symbol {
        enum class Kind { parameter, definition, variable };
        Kind kind = Kind::parameter;
        const Entry* entry = nullptr;
        std::size_t index = 0;
        Summary summary{};  ///< of a definition
    };

    void declare(const std::vector<Entry>& entries, Symbol::Kind kind);
    void order_definitions();
    Summary summarise(const Entry& entry, const Tree& tree) const;
    Summary summarise_name(const Entry& entry, const Tree& tree) const;
    Summary summarise_call(const Entry& entry, const Tree& tree) const;
    void check_argument_count(const Entry& entry, const Tree& tree, const TermForm& form) const;
    void include(const Entry& entry, const Tree& part, Summary& whole, bool as_condition) const;
    void expect_variable(const Entry& entry, const Tree& tree) const;
    static void check_expansion(const Entry& entry, const Tree& tree, const Summary& summary);
    [[noreturn]] void refuse_name(const Entry& entry, const Tree& tree) const;
    [[noreturn]] void refuse_function(const Entry& entry, const Tree& tree) const;
    std::vector<std::string> variable_names() const;

    const ModelEntries* merged_;
    std::map<std::string, Symbol> symbols_;
    std::vector<Definition> definitions_;
    mutable std::size_t absent_ = 0;  ///< variables removed by the `without` terms being read
};

}  // namespace omegamap
