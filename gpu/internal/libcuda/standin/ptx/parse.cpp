// Turns PTX text into instructions.
#include <cstring>

#include "machine.h"

namespace ptx {

using std::string;

static string trim(const string& text) {
    size_t first = text.find_first_not_of(" \t\r"), last = text.find_last_not_of(" \t\r");
    return first == string::npos ? "" : text.substr(first, last - first + 1);
}

std::vector<string> split(const string& text, char separator) {
    std::vector<string> parts;
    for (size_t start = 0; start <= text.size();) {
        size_t end = std::min(text.find(separator, start), text.size());
        parts.push_back(trim(text.substr(start, end - start)));
        start = end + 1;
    }
    return parts;
}

static u64 immediate(const string& word) {
    if (word == "dynamic_shared") return sharedStart;
    bool isFloat = word.starts_with("0f") || word.starts_with("0d");  // given by its bits
    char* end;
    u64 value = isFloat ? strtoull(word.c_str() + 2, &end, 16) : strtoull(word.c_str(), &end, 0);
    if (*end || end == word.c_str()) throw Fault{"unknown operand " + word};
    return value;
}

static int rowOf(Kernel& kernel, const string& word) {
    if (word == "%tid.x") return threadRow;
    if (word == "%ntid.x") return blockSizeRow;
    if (word == "%ctaid.x") return blockRow;
    auto [entry, isNew] = kernel.rows.try_emplace(word, kernel.rowCount());
    bool isRegister = word == "tmp" || (word[0] == '%' && strchr("prf", word[1]) && isdigit(word.back()));
    if (isNew && !isRegister) kernel.constants.push_back({entry->second, immediate(word)});
    return entry->second;
}

static string takeWord(string& text) {
    size_t end = std::min(text.find_first_of(" \t"), text.size());
    string word = text.substr(0, end);
    text = trim(text.substr(end));
    return word;
}

static void readOperand(Kernel& kernel, Instruction& op, const string& word) {
    if (word[0] != '[') {
        if (op.operands == 6) throw Fault{"too many operands"};
        op.rows[op.operands++] = rowOf(kernel, word);
        return;
    }
    std::vector<string> terms = split(word.substr(1, word.size() - 2), '+');
    if (terms.size() > 1) op.offset = std::stoll(terms[1]);
    auto parameter = kernel.parameters.find(terms[0]);
    op.address = rowOf(kernel, parameter == kernel.parameters.end() ? terms[0] : std::to_string(8 * parameter->second));
}

static void bind(Instruction& op) {
    op.uniform = op.name == "bra.uni";
    if (op.name == "bra" || op.uniform) op.flow = Flow::branch;
    if (op.name == "ret") op.flow = Flow::exit;
    if (op.name == "bar.sync") op.flow = Flow::barrier;
    if (op.guard >= 0 && op.flow != Flow::branch) throw Fault{"only branches may have a guard"};
    if (op.flow != Flow::plain) return;
    std::vector<string> parts = split(op.name, '.');
    op.outputs = 1;
    bindMemory(op, parts);
    if (!op.action) bindCollective(op);
    if (!op.action) bindArithmetic(op, parts);
    if (!op.action) throw Fault{"unknown instruction " + op.name};
}

static Instruction readInstruction(Kernel& kernel, string text) {
    Instruction op;
    if (text[0] == '@') {
        string guard = takeWord(text);
        op.negated = guard[1] == '!';
        op.guard = rowOf(kernel, guard.substr(op.negated ? 2 : 1));
    }
    op.name = takeWord(text);
    if (op.name == "mov.b64" && text[0] == '{') op.name = "unpack.b64";
    std::erase_if(text, [](char c) { return c == '{' || c == '}'; });
    if (op.name.starts_with("bra")) {
        op.label = text;
    } else if (!text.empty()) {
        for (const string& word : split(text, ',')) readOperand(kernel, op, word);
    }
    bind(op);
    return op;
}

// The driver's part of the stand-in checks the directives that set limits.
static bool needsNoAction(const string& statement) {
    for (auto directive : {".version", ".target", ".address_size 64", ".extern .shared", ".maxntid", ".minnctapersm", ".reg", ".pragma"}) {
        if (statement.starts_with(directive)) return true;
    }
    return statement.empty() || statement == "}" || statement == ")";
}

static void readLine(Module& module, Kernel*& kernel, const string& line, int number) {
    const string entry = ".visible .entry ", parameter = ".param .u64 ";
    if (line.starts_with(entry)) {
        string name = line.substr(entry.size(), line.find('(') - entry.size());
        kernel = &module[name];
        kernel->name = name;
    } else if (kernel && line.starts_with(parameter)) {
        kernel->parameters.try_emplace(split(line.substr(parameter.size()), ',')[0], kernel->parameters.size());
    } else if (kernel && line.ends_with(':')) {
        kernel->labels[line.substr(0, line.size() - 1)] = int(kernel->code.size());
    } else {
        for (string statement : split(line, ';')) {
            if (statement.starts_with('{')) statement = trim(statement.substr(1));
            if (needsNoAction(statement)) continue;
            if (!kernel) throw Fault{"unknown directive " + statement};
            kernel->code.push_back(readInstruction(*kernel, statement));
            kernel->code.back().line = number;
        }
    }
}

Module parse(const string& text, int swapLine) {
    Module module;
    Kernel* kernel = nullptr;
    int number = 0;
    for (const string& line : split(text, '\n')) {
        number++;
        try {
            readLine(module, kernel, trim(line.substr(0, line.find("//"))), number);
        } catch (const Fault& fault) {
            throw Fault{"line " + std::to_string(number) + ": " + fault.text};
        }
    }
    for (auto& [name, each] : module) {
        link(each);
        for (Instruction& op : each.code) {
            if (op.line == swapLine && op.name.starts_with("mma")) std::swap(op.rows[2], op.rows[3]);
        }
    }
    return module;
}

}  // namespace ptx
