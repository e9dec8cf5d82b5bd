// The object that was to be returned is destroyed on the way out, with the block that it holds.
#include <memory>
#include <stdexcept>

struct View {
    char *first;
    View(char *first, int width) : first(first)
    {
        if (width <= 0)
            throw std::runtime_error("no width");
    }
};

struct Image : View {
    std::unique_ptr<char[]> pixels;
    Image(std::unique_ptr<char[]> &&pixels, int width) : View(pixels.get(), width), pixels(std::move(pixels)) {}
    explicit Image(int width) : Image(std::make_unique<char[]>(width), width) {}
};

Image render(const int *width)
{
    Image image(*width);
    for (int i = 0; i < *width; i++)
        image.first[i] = 1;
    return image;
}

void preview(Image &shown, const int *width) { shown = render(width); }
