namespace CupsBrowsed.Printing;

/// <summary>What can be learnt from a job's files. Each costs a look at one, and is null where it cannot be told.</summary>
public interface ISpooledJob
{
    /// <summary>The pages of the PDF that cupsd handed over.</summary>
    int? PageCount { get; }

    /// <summary>The same document as the user sent it.</summary>
    string? SubmittedPath { get; }

    /// <summary>Whether that is a PDF whose first page is wider than tall.</summary>
    bool? StartsInLandscape { get; }

    /// <summary>How often the text is turned clockwise, from 0 to 3, on a page of the PDF that cupsd handed over.</summary>
    /// <param name="page">From 1.</param>
    int? QuarterTurnsOfText(int page);
}
