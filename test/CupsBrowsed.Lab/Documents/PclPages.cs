namespace CupsBrowsed.Lab;

/// <summary>Counts pages in HP's languages by walking their commands, since image data may hold any byte.</summary>
internal static class PclPages
{
    public static ImmutableArray<PrintedPage> OfPcl(ReadOnlySpan<byte> data)
    {
        List<PrintedPage> pages = [];
        int? resolution = null;
        foreach (var commands in PclCommand.ReadPages(data))
        {
            resolution = commands.FindLast(command => command.Name == "*tR")?.Value ?? resolution;
            pages.Add(new PrintedPage { Resolution = resolution });
        }

        return [.. pages];
    }

    public static ImmutableArray<PrintedPage> OfPclXl(ReadOnlySpan<byte> data)
    {
        var operators = PclXlOperator.ReadAll(data);
        var page = new PrintedPage { Resolution = operators[0].Number(PclXlAttribute.UnitsPerMeasure) };
        return [.. operators.Where(next => next.Tag == PclXlTag.EndPage).Select(_ => page)];
    }
}
