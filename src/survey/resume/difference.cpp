#include "survey/resume/difference.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <set>

#include "atlas/reader.hpp"
#include "claims/search/stress.hpp"
#include "expr/text/print.hpp"
#include "model/read.hpp"
#include "model/write.hpp"
#include "outcome/description.hpp"

namespace omegamap {
namespace {

std::string spelled(const std::optional<Formula>& formula) {
    return formula ? print_expression(formula->tree) : "absent";
}

template <class List, class Get>
std::string bracketed(const List& list, Get get) {
    std::string text;
    for (const auto& item : list) {
        text += fmt::format("{}{}", text.empty() ? "" : ", ", std::invoke(get, item));
    }
    return "[" + text + "]";
}

void add_equations(Facts& facts, const Model& model) {
    facts.emplace_back("the list of parameters", bracketed(model.parameters, &Parameter::name));
    facts.emplace_back("the list of variables", bracketed(model.variables, &Variable::name));
    for (const Variable& variable : model.variables) {
        facts.emplace_back("the equation of " + variable.name, spelled(variable.equation));
        facts.emplace_back(variable.name, variable.is_angle    ? "an angle"
                                          : variable.is_signed ? "signed"
                                                               : "a population");
        facts.emplace_back("the start box of " + variable.name,
                           variable.start
                               ? spelled(variable.start)
                               : fmt::format("[{}, {}], {}", spelled(variable.from),
                                             spelled(variable.to), name(variable.scale)));
    }
    std::vector<Definition> definitions = model.definitions;
    std::ranges::sort(definitions, {}, &Definition::name);
    facts.emplace_back("the list of definitions", bracketed(definitions, &Definition::name));
    for (const Definition& definition : definitions) {
        facts.emplace_back("the definition of " + definition.name, spelled(definition.formula));
    }
    facts.emplace_back("the period", spelled(model.period));
    const auto group_names = [&](const std::vector<std::size_t>& group) {
        return bracketed(group, [&](std::size_t i) { return model.variables[i].name; });
    };
    facts.emplace_back("the list of shares", bracketed(model.shares, group_names));
    facts.emplace_back("the domain", spelled(model.domain));
    std::ranges::move(Description(model).settings(), std::back_inserter(facts));
}

/// The ids of a model's claims that are worded as built-in ones are. A later release may have
/// reworded those, and an atlas goes on with the wording that it holds.
std::set<std::string> built_in_claims(const Model& model) {
    const auto wording = [](const Claim& claim) {
        return std::tuple(claim.id, spelled(claim.hypothesis), spelled(claim.conclusion));
    };
    std::set<std::string> ids;
    for (const BuiltIn& entry : built_in_models()) {
        const Model original = load_model(std::string(entry.name));
        for (const Claim& known : original.claims) {
            if (std::ranges::count(model.claims, wording(known), wording) > 0) ids.insert(known.id);
        }
    }
    return ids;
}

void add_claims(Facts& facts, const Model& model, const std::set<std::string>& built_in) {
    facts.emplace_back("the list of claims", bracketed(model.claims, &Claim::id));
    const auto setting = [&](const Setting& each) {
        return fmt::format("{} = {}", model.parameters[each.parameter].name, each.value);
    };
    for (const Claim& claim : model.claims) {
        const std::string of = " of the claim " + claim.id;
        facts.emplace_back("'at'" + of, bracketed(claim.at, setting));
        facts.emplace_back("'given'" + of, spelled(claim.given));
        if (built_in.contains(claim.id)) continue;
        facts.emplace_back("the hypothesis" + of,
                           (claim.both_ways ? "iff " : "") + spelled(claim.hypothesis));
        facts.emplace_back("the conclusion" + of, spelled(claim.conclusion));
    }
}

Facts facts_of(const Survey& survey, const std::set<std::string>& built_in) {
    Facts facts;
    add_equations(facts, survey.model);
    add_claims(facts, survey.model, built_in);
    const auto add = [&](const std::string& what, const auto& value) {
        facts.emplace_back(what, fmt::format("{}", value));
    };
    add("starts", survey.starts);
    add("seed", survey.seed);
    add("samples", survey.samples);
    add("tolerance", survey.numerics.tolerance);
    add("shortcuts", survey.numerics.shortcuts);
    add("max_steps", survey.numerics.max_steps);
    add("attractors", survey.numerics.attractors);
    const auto name = [&](const Axis& axis) {
        return survey.model.parameters[axis.parameter].name;
    };
    add("the list of axes", bracketed(survey.axes, name));
    std::vector<double> values = survey.parameters;
    for (const Axis& axis : survey.axes) {
        add("the axis " + name(axis),
            fmt::format("from {} to {}, {}", axis.from, axis.to, omegamap::name(axis.scale)));
        add("the number of points of " + name(axis), axis.values.size());
        values[axis.parameter] = 0;
    }
    for (std::size_t i = 0; i < values.size(); ++i) add(survey.model.parameters[i].name, values[i]);
    return facts;
}

}  // namespace

Facts stress_facts(const Model& model, const StressPlan& plan) {
    Facts facts;
    add_equations(facts, model);
    for (const Parameter& parameter : model.parameters) {
        facts.emplace_back("the range of " + parameter.name,
                           fmt::format("[{}, {}]", parameter.from, parameter.to));
        facts.emplace_back("the default of " + parameter.name, fmt::format("{}", parameter.value));
    }
    Model tested = model;
    tested.claims.clear();
    for (const std::size_t claim : plan.claims) tested.claims.push_back(model.claims[claim]);
    add_claims(facts, tested, {});
    facts.emplace_back("--seed", std::to_string(plan.seed));
    facts.emplace_back("--budget", plan.budget ? std::to_string(*plan.budget) : "the default");
    facts.emplace_back("--sharpen", plan.sharpen ? "on" : "off");
    return facts;
}

std::optional<std::string> survey_difference(const Survey& stored, const Survey& given) {
    const std::set<std::string> built_in = built_in_claims(given.model);
    const Facts old = facts_of(stored, built_in), now = facts_of(given, built_in);
    const auto [before, after] = std::ranges::mismatch(old, now);
    if (before != old.end() && after != now.end()) {
        return fmt::format("{} is {} in the atlas, but {} in the survey", before->first,
                           before->second, after->second);
    }
    for (std::size_t i = 0; i < stored.axes.size(); ++i) {
        if (same_coordinates(stored.axes[i].values, given.axes[i].values)) continue;
        return fmt::format("the axis {} has other values in the atlas than in the survey",
                           stored.model.parameters[stored.axes[i].parameter].name);
    }
    return {};
}

}  // namespace omegamap
