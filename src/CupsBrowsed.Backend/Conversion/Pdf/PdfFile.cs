using System.IO.Compression;
using Microsoft.Win32.SafeHandles;

namespace CupsBrowsed.Backend.Conversion.Pdf;

/// <summary>
/// Finds single objects in a PDF of one revision, which is what CUPS's filters write, by its cross-reference table or
/// stream (ISO 32000-1, 7.5). Whatever it cannot read is an <see cref="InvalidDataException"/>.
/// </summary>
internal sealed class PdfFile
{
    /// <summary>An object is looked for in a small window first, since most are short.</summary>
    private const int SmallWindow = 16 * 1024;
    private const int LargeWindow = 1024 * 1024;
    private const int MaxStreamBytes = 16 * 1024 * 1024;
    private const int TableEntryBytes = 20;
    private const int MaxTableSections = 1000;

    private readonly SafeFileHandle file;
    private readonly List<(long First, long Count, long Offset)> sections = [];

    /// <summary>The rows of a cross-reference stream, and the widths of their three fields.</summary>
    private readonly (byte[] Rows, int[] Widths)? index;

    public PdfFile(SafeFileHandle file)
    {
        this.file = file;
        Length = RandomAccess.GetLength(file);
        var tail = Window(Math.Max(0, Length - 1024), 1024);
        var mark = tail.AsSpan().LastIndexOf("startxref"u8);
        Require(mark >= 0 && Window(0, 5).AsSpan().SequenceEqual("%PDF-"u8));
        IndexOffset = new PdfParser(tail.AsMemory(mark + "startxref".Length)).NextNumber();
        if (Window(IndexOffset, 4).AsSpan().SequenceEqual("xref"u8))
        {
            Trailer = ReadTable(IndexOffset + 4);
        }
        else
        {
            (Trailer, var rows) = StreamAt(IndexOffset);
            index = (rows, ReadStreamLayout());
        }

        Require(Trailer["/Prev"] is null && Trailer["/XRefStm"] is null && Trailer["/Encrypt"] is null);
    }

    public long Length { get; }

    public long IndexOffset { get; }

    public bool HasIndexStream => index is not null;

    public PdfValue Trailer { get; }

    public PdfValue Resolve(PdfValue? value) =>
        value?.Reference is { } number
            ? Object(number)
            : value ?? throw new InvalidDataException("an entry is missing");

    private static void Require(bool condition)
    {
        if (!condition)
        {
            throw new InvalidDataException("the file's structure is damaged, or of another kind");
        }
    }

    private static int Count(PdfValue? value) =>
        value?.Number is <= int.MaxValue and var count
            ? (int)count
            : throw new InvalidDataException("a count is missing");

    /// <summary>Undoes PNG's predictors "none" and "up", the two that writers use for such rows.</summary>
    private static byte[] WithoutPredictor(byte[] data, int columns)
    {
        Require(columns is > 0 and <= 64);
        var rows = new byte[data.Length / (columns + 1) * columns];
        for (var i = 0; i < rows.Length; i++)
        {
            var rowStart = i / columns * (columns + 1);
            Require(data[rowStart] is 0 or 2);
            var above = data[rowStart] == 2 && i >= columns ? rows[i - columns] : 0;
            rows[i] = (byte)(data[rowStart + 1 + (i % columns)] + above);
        }

        return rows;
    }

    private PdfValue Object(long number)
    {
        var (isPacked, place) = Locate(number);
        if (!isPacked)
        {
            return ObjectAt(place).Value;
        }

        var (isNested, offset) = Locate(place);
        Require(!isNested);
        var (head, data) = StreamAt(offset);
        var contents = new PdfParser(data);
        for (var left = Count(head["/N"]); left > 0; left--)
        {
            var isWanted = contents.NextNumber() == number;
            var start = Math.Min(contents.NextNumber(), int.MaxValue) + Count(head["/First"]);
            if (isWanted && start < data.Length)
            {
                return new PdfParser(data.AsMemory((int)start)).Next();
            }
        }

        throw new InvalidDataException("an object is not in its stream");
    }

    /// <summary>An object's offset, or the number of the stream that it is packed in.</summary>
    private (bool IsPacked, long Place) Locate(long number)
    {
        var (first, count, offset) = sections.Find(section =>
            number >= section.First && number - section.First < section.Count
        );
        Require(count > 0);
        if (index is not var (rows, widths))
        {
            var entry = new PdfParser(Window(offset + ((number - first) * TableEntryBytes), TableEntryBytes));
            var position = entry.NextNumber();
            Require(entry.NextNumber() == 0 && entry.Take("n"u8));
            return (false, position);
        }

        var start = (offset + number - first) * widths.Sum();
        Require(start + widths.Sum() <= rows.Length && rows[start] is 1 or 2);
        var place = 0L;
        foreach (var part in rows.AsSpan((int)start + 1, widths[1]))
        {
            place = (place << 8) | part;
        }

        return (rows[start] == 2, place);
    }

    private PdfValue ReadTable(long offset)
    {
        while (true)
        {
            var parser = new PdfParser(Window(offset, SmallWindow));
            if (parser.Take("trailer"u8))
            {
                return parser.Next();
            }

            var (first, count) = (parser.NextNumber(), parser.NextNumber());
            Require(count <= Length && sections.Count < MaxTableSections);
            parser.SkipBlanks();
            sections.Add((first, count, offset + parser.Position));
            offset += parser.Position + (count * TableEntryBytes);
        }
    }

    private int[] ReadStreamLayout()
    {
        int[] widths = [.. Resolve(Trailer["/W"]).Items.Select(Count)];
        Require(widths is [1, > 0 and < 8, <= 8]);
        int[] bounds = Trailer["/Index"] is { } listed ? [.. listed.Items.Select(Count)] : [0, Count(Trailer["/Size"])];
        var row = 0L;
        for (var i = 0; i + 1 < bounds.Length; i += 2)
        {
            sections.Add((bounds[i], bounds[i + 1], row));
            row += bounds[i + 1];
        }

        return widths;
    }

    /// <summary>The object, and where the data starts if it is a stream.</summary>
    private (PdfValue Value, long DataOffset) ObjectAt(long offset, int size = SmallWindow)
    {
        var window = Window(offset, size);
        var parser = new PdfParser(window);
        try
        {
            parser.NextNumber();
            Require(parser.NextNumber() == 0 && parser.Take("obj"u8));
            var value = parser.Next();
            Require(parser.Take("endobj"u8) || parser.Take("stream\n"u8) || parser.Take("stream\r\n"u8));
            return (value, offset + parser.Position);
        }
        catch (InvalidDataException) when (window.Length == SmallWindow && size < LargeWindow)
        {
            return ObjectAt(offset, LargeWindow);
        }
    }

    private (PdfValue Head, byte[] Data) StreamAt(long offset)
    {
        var (head, start) = ObjectAt(offset);
        var length = Count(head["/Length"]);
        Require(length <= MaxStreamBytes);
        var data = Window(start, length);
        if (head["/Filter"] is not { } filter)
        {
            return (head, data);
        }

        Require(filter.Is("/FlateDecode"u8));
        using var inflater = new ZLibStream(new MemoryStream(data), CompressionMode.Decompress);
        var plain = new MemoryStream();
        var block = new byte[SmallWindow];
        for (var count = inflater.Read(block); count > 0; count = inflater.Read(block))
        {
            Require(plain.Length + count <= MaxStreamBytes);
            plain.Write(block, 0, count);
        }

        return head["/DecodeParms"] is { } parameters && parameters["/Predictor"]?.Number >= 10
            ? (head, WithoutPredictor(plain.ToArray(), Count(parameters["/Columns"])))
            : (head, plain.ToArray());
    }

    private byte[] Window(long offset, int size)
    {
        Require(offset >= 0 && offset <= Length);
        var window = new byte[Math.Min(size, Length - offset)];
        Require(RandomAccess.Read(file, window, offset) == window.Length);
        return window;
    }
}
