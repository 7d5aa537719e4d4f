using System.Globalization;

namespace CupsBrowsed.Backend.Conversion;

/// <summary>Tells which way a page's text runs, from the boxes that <c>pdftotext -bbox-layout</c> gives its words.</summary>
internal static class TextDirection
{
    /// <summary>Clockwise, from 0 to 3. Null without a line of two words, or unless most lines agree.</summary>
    public static int? QuarterTurns(string report)
    {
        var votes = new int[4];
        foreach (var line in report.Split("<line "))
        {
            var words = line.Split("<word ").Skip(1).Select(Middle).OfType<(double X, double Y)>().ToList();
            if (words is [var first, .., var last])
            {
                votes[TurnsOf(last.X - first.X, last.Y - first.Y)] += words.Count;
            }
        }

        var most = votes.Max();
        return most * 4 > votes.Sum() * 3 ? Array.IndexOf(votes, most) : null;
    }

    private static int TurnsOf(double right, double down)
    {
        if (Math.Abs(right) >= Math.Abs(down))
        {
            return right >= 0 ? 0 : 2;
        }

        return down > 0 ? 1 : 3;
    }

    /// <summary>Null for a word whose box was cut off with the end of the report.</summary>
    private static (double X, double Y)? Middle(string word) =>
        word.Split('"') is [_, var left, _, var top, _, var right, _, var bottom, _, ..]
            ? ((Number(left) + Number(right)) / 2, (Number(top) + Number(bottom)) / 2)
            : null;

    private static double Number(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out var value) ? value : 0;
}
