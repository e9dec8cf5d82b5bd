// Pointers, references and iterators that are kept while their sequence changes.
#include <cstdio>
#include <deque>
#include <list>
#include <queue>
#include <string>
#include <vector>

struct Node { int parent; std::string name; };
void log_line(const char *text);

struct Tree {
    std::vector<Node> nodes;
    void add(int parent) { nodes.push_back(Node{parent, "leaf"}); }
    int split(int index);
    int split_logged(int index);
};

int Tree::split(int index)
{
    Node &node = nodes[index];
    add(index);
    return node.parent; // expect: use-after-delete
}

int Tree::split_logged(int index)
{
    log_line("before");
    Node &node = nodes[index];
    log_line("splitting");
    nodes.emplace_back();
    return node.parent; // expect: use-after-delete
}

void double_negatives(std::vector<long> &values)
{
    for (long value : values) // expect: use-after-delete
        if (value < 0)
            values.push_back(-value);
}

void drop_zeros(std::vector<short> &values)
{
    for (auto it = values.begin(); it != values.end(); ++it)
        if (*it == 0) // expect: use-after-delete
            values.erase(it);
}

int pop_parent(std::vector<Node> &stack)
{
    const Node &top = stack.back();
    stack.pop_back();
    return top.parent; // expect: use-after-delete
}

int after_resize(std::vector<int> &values)
{
    int *first = values.data();
    values.resize(values.size() + 8);
    return *first; // expect: use-after-delete
}

int next_parent(std::queue<Node> &waiting)
{
    Node &node = waiting.front();
    waiting.pop();
    return node.parent; // expect: use-after-delete
}

void drop_roots(std::list<Node> &nodes)
{
    for (auto it = nodes.begin(); it != nodes.end(); ++it) // expect: use-after-delete
        if (it->parent < 0)
            nodes.erase(it);
}

void print_twice(std::string &line)
{
    const char *text = line.c_str();
    line += " (again)";
    std::puts(text); // expect: use-after-delete
}

const char *number_text(int number)
{
    std::string text = std::to_string(number);
    return text.c_str(); // expect: use-after-delete
}
