namespace CupsBrowsed.Backend.Conversion.Raster;

/// <summary>Follows a page's compressed lines (PWG 5102.4, 4.4) to their end, which nothing else marks.</summary>
internal sealed class PageEndFinder(int height, int bytesPerLine, int bytesPerPixel)
{
    private const int RestIsBlank = 128;

    private int linesLeft = height;
    private int leftInLine;
    private int leftInRun;

    public bool IsAtEnd => linesLeft <= 0 && leftInLine <= 0 && leftInRun == 0;

    /// <summary>How many of the next bytes belong to the page.</summary>
    public int Take(ReadOnlySpan<byte> data)
    {
        // In locals, since a page has millions of runs.
        var (position, lines, line) = (leftInRun, linesLeft, leftInLine);
        while (position < data.Length && (line > 0 || lines > 0))
        {
            int code = data[position++];
            if (line <= 0)
            {
                lines -= code + 1;
                line = bytesPerLine;
            }
            else if (code < RestIsBlank)
            {
                position += bytesPerPixel;
                line -= (code + 1) * bytesPerPixel;
            }
            else if (code > RestIsBlank)
            {
                var literal = (257 - code) * bytesPerPixel;
                position += literal;
                line -= literal;
            }
            else
            {
                line = 0;
            }
        }

        (leftInRun, linesLeft, leftInLine) = (Math.Max(0, position - data.Length), lines, line);
        return Math.Min(position, data.Length);
    }
}
