using System.Buffers;
using System.Globalization;
using System.Text;

namespace CupsBrowsed.Backend.Conversion.Pdf;

/// <summary>Reads PDF's objects and keywords, one after another. Bad syntax is an <see cref="InvalidDataException"/>.</summary>
internal sealed class PdfParser(ReadOnlyMemory<byte> data)
{
    private const int MaxDepth = 32;

    private static readonly SearchValues<byte> Blanks = SearchValues.Create("\0\t\n\f\r "u8);
    private static readonly SearchValues<byte> WordEnds = SearchValues.Create("\0\t\n\f\r ()<>[]{}/%"u8);

    public int Position { get; private set; }

    private ReadOnlySpan<byte> Rest => data.Span[Position..];

    public PdfValue Next() => Next(depth: 0);

    /// <summary>A number that stands alone, as in a cross-reference table or at the head of an object.</summary>
    public long NextNumber()
    {
        SkipBlanks();
        return NumberOf(Word()) ?? throw new InvalidDataException("a number was expected");
    }

    /// <summary>Passes over the word, if it is next.</summary>
    public bool Take(ReadOnlySpan<byte> word)
    {
        SkipBlanks();
        var isNext = Rest.StartsWith(word);
        Position += isNext ? word.Length : 0;
        return isNext;
    }

    public void SkipBlanks()
    {
        while (true)
        {
            SkipTo(Rest.IndexOfAnyExcept(Blanks));
            if (Rest is not [(byte)'%', ..])
            {
                return;
            }

            SkipTo(Rest.IndexOfAny((byte)'\r', (byte)'\n'));
        }
    }

    private static long? NumberOf(ReadOnlySpan<byte> word) =>
        long.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;

    private PdfValue Next(int depth)
    {
        SkipBlanks();
        if (Rest.IsEmpty || depth > MaxDepth)
        {
            throw new InvalidDataException("an object is cut short or nested too deeply");
        }

        var start = Position;
        if (Take("<<"u8))
        {
            var entries = new Dictionary<string, PdfValue>();
            while (!Take(">>"u8))
            {
                entries[Encoding.Latin1.GetString(Next(depth + 1).Text.Span)] = Next(depth + 1);
            }

            return new PdfValue { Text = data[start..Position], Entries = entries };
        }

        if (Take("["u8))
        {
            var items = new List<PdfValue>();
            while (!Take("]"u8))
            {
                items.Add(Next(depth + 1));
            }

            return new PdfValue { Text = data[start..Position], Items = items };
        }

        return Simple();
    }

    private PdfValue Simple()
    {
        var start = Position;
        long? number = null;
        if (Take("("u8))
        {
            SkipString();
        }
        else if (Take("<"u8))
        {
            SkipTo(Rest.IndexOf((byte)'>'));
            Take(">"u8);
        }
        else if (Rest[0] == '/')
        {
            Position++;
            Word();
        }
        else
        {
            number = NumberOf(Word());
        }

        if (Position == start)
        {
            throw new InvalidDataException("a delimiter is out of place");
        }

        return number is not null && TakeRestOfReference()
            ? new PdfValue { Text = data[start..Position], Reference = number }
            : new PdfValue { Text = data[start..Position], Number = number };
    }

    private bool TakeRestOfReference()
    {
        var start = Position;
        SkipBlanks();
        if (NumberOf(Word()) is not null && Take("R"u8))
        {
            return true;
        }

        Position = start;
        return false;
    }

    private void SkipString()
    {
        for (var open = 1; open > 0 && !Rest.IsEmpty; Position++)
        {
            switch (Rest)
            {
                case [(byte)'\\', _, ..]:
                    Position++;
                    break;
                case [(byte)'(', ..]:
                    open++;
                    break;
                case [(byte)')', ..]:
                    open--;
                    break;
            }
        }
    }

    private ReadOnlySpan<byte> Word()
    {
        var start = Position;
        SkipTo(Rest.IndexOfAny(WordEnds));
        return data.Span[start..Position];
    }

    private void SkipTo(int index) => Position = index < 0 ? data.Length : Position + index;
}
