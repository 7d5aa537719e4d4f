using System.Text;

namespace CupsBrowsed.Backend.Conversion.Pdf;

/// <summary>
/// The pages of a PDF that CUPS has laid out. Some of them are selected by appending a new list to the file
/// (ISO 32000-1, 7.5.6), so that no page is written anew and each renders exactly as it does in the whole.
/// </summary>
internal sealed class PageList
{
    private readonly PdfFile file;
    private readonly long listNumber;
    private readonly long size;
    private readonly PdfValue list;
    private readonly List<PdfValue> pages;

    private PageList(PdfFile file)
    {
        this.file = file;
        var reference = file.Resolve(file.Trailer["/Root"])["/Pages"];
        listNumber = reference?.Reference ?? throw new InvalidDataException("the catalogue names no page list");
        size = file.Trailer["/Size"]?.Number ?? throw new InvalidDataException("the trailer has no size");
        list = file.Resolve(reference);
        pages = file.Resolve(list["/Kids"]).Items;

        // The filters write one flat list. In a tree, the entries are fewer than the pages.
        if (file.Resolve(list["/Count"]).Number != pages.Count)
        {
            throw new InvalidDataException("the pages are not in one list");
        }
    }

    public int Count => pages.Count;

    public long FileLength => file.Length;

    private string Links => $"/Root {TextOf(file.Trailer["/Root"]!)} /Prev {file.IndexOffset}";

    /// <summary>Null for a file of any other build, which is then rendered as a whole.</summary>
    public static PageList? Read(string path)
    {
        try
        {
            using var handle = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            return new PageList(new PdfFile(handle));
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            return null;
        }
    }

    /// <summary>What to append to the file so that it holds only these pages, which are counted from 0.</summary>
    public byte[] UpdateFor(IReadOnlyList<int> selected)
    {
        var text = new StringBuilder($"\n{listNumber} 0 obj\n<<");
        foreach (var (name, value) in list.Entries!.Where(entry => entry.Key is not ("/Kids" or "/Count")))
        {
            text.Append(' ').Append(name).Append(' ').Append(TextOf(value));
        }

        text.Append(" /Count ").Append(selected.Count);
        text.Append(" /Kids [").AppendJoin('\n', selected.Select(page => TextOf(pages[page]))).Append("] >>\nendobj\n");
        var (listOffset, indexOffset) = (file.Length + 1, file.Length + text.Length);
        text.Append(file.HasIndexStream ? IndexStream(listOffset, indexOffset) : IndexTable(listOffset));
        return Encoding.Latin1.GetBytes($"{text}startxref\n{indexOffset}\n%%EOF\n");
    }

    private static string TextOf(PdfValue value) => Encoding.Latin1.GetString(value.Text.Span);

    private string IndexTable(long listOffset) =>
        $"xref\n0 1\n0000000000 65535 f \n{listNumber} 1\n{listOffset:D10} 00000 n \ntrailer\n<< /Size {size} {Links} >>\n";

    /// <summary>Ghostscript does not follow a table back to a stream, so the update's index is of the file's kind.</summary>
    private string IndexStream(long listOffset, long ownOffset)
    {
        var rows = Encoding.Latin1.GetString(Convert.FromHexString($"01{listOffset:X12}0001{ownOffset:X12}00"));
        var layout = $"/W [1 6 1] /Index [{listNumber} 1 {size} 1] /Length {rows.Length}";
        return $"{size} 0 obj\n<< /Type /XRef /Size {size + 1} {Links} {layout} >>\nstream\n{rows}\nendstream\nendobj\n";
    }
}
