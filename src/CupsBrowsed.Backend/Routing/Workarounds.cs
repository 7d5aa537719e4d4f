using System.Text;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Routing;

/// <summary>The try that a symptom came from.</summary>
/// <param name="Plan">What was sent.</param>
/// <param name="PlanCount">How many formats there are for this member.</param>
/// <param name="Link">Null for LPD and AppSocket.</param>
/// <param name="WasChunked">The document went out before its length was known.</param>
internal sealed record FailedTry(PrintPlan? Plan, int PlanCount, IppLink? Link, bool WasChunked);

/// <summary>What one member has turned out to need for one job.</summary>
internal sealed class Workarounds(string user, string title)
{
    private const int MaxPlainLength = 31;

    private bool usesPrintJob;
    private bool skipsValidation;
    private int breakdowns;

    public string User { get; private set; } = user;

    public string Title { get; private set; } = title;

    /// <summary>The place of the format to send among the member's plans.</summary>
    public int FormatIndex { get; set; }

    /// <summary>Set once an unfinished rendering has failed there, which may be what it failed on.</summary>
    public bool NeedsLength { get; private set; }

    public bool NeedsTls { get; private set; }

    public bool MayCopy { get; private set; } = true;

    /// <summary>Attributes that it lists and yet refuses, to be left out if the job has to go here.</summary>
    public SortedSet<string> LeftOut { get; } = new(StringComparer.Ordinal);

    /// <param name="printer">What it says that it can do.</param>
    /// <param name="hasPassword">Without one, a printer might create a job and then let nobody fill or cancel it.</param>
    public IppSubmission SubmissionFor(PrinterStatus printer, bool hasPassword) =>
        printer switch
        {
            { HasCreateJob: true } when !usesPrintJob && (hasPassword || !printer.WantsPassword) =>
                IppSubmission.CreateJob,
            { HasValidateJob: true } when !skipsValidation => IppSubmission.ValidateThenPrintJob,
            _ => IppSubmission.PrintJob,
        };

    /// <summary>Finds the row of the table for a symptom, and makes the change that it calls for.</summary>
    public PrinterFault Apply(Symptom symptom, FailedTry last)
    {
        var fault = PrinterFaults.All.First(row => row.Shows(symptom) && TryApply(row.Fallback, symptom, last));
        NeedsLength |= last.WasChunked && fault.Fallback != Fallback.NextFormat;
        return fault;
    }

    /// <summary>What is done next, for the log.</summary>
    public string? Describe(Fallback fallback) =>
        fallback switch
        {
            Fallback.UseTls => "using TLS",
            Fallback.SendWithLength => "sending the document with its length",
            Fallback.NextFormat => "trying another format",
            Fallback.UsePrintJob or Fallback.UsePrintJobIfRepeated => "using Print-Job",
            Fallback.SkipValidation => "doing without Validate-Job",
            Fallback.OlderVersion => "using an older version of IPP",
            Fallback.PlainTitle => "using a plainer title",
            Fallback.PlainUser => "using a plainer user name",
            Fallback.MakeCopies => "making the copies here",
            Fallback.LeaveOutOptions =>
                $"unless another printer takes the job, it is sent without {string.Join(", ", LeftOut)}",
            _ => null,
        };

    private static string Plain(string text, string allowed, string otherwise)
    {
        var letters = text.Normalize(NormalizationForm.FormD)
            .Where(c => char.IsAsciiLetterOrDigit(c) || allowed.Contains(c, StringComparison.Ordinal));
        return string.Concat(letters.Take(MaxPlainLength)).Trim() is { Length: > 0 } plain ? plain : otherwise;
    }

    /// <returns>False if it would change nothing.</returns>
    private bool TryApply(Fallback fallback, Symptom symptom, FailedTry last)
    {
        var isTwoSteps = symptom.Operation is IppOperation.CreateJob or IppOperation.SendDocument;
        var carriedDocument = symptom.Operation is IppOperation.PrintJob or IppOperation.SendDocument;
        switch (fallback)
        {
            case Fallback.UseTls when last.Link?.Endpoint.Tls == false && !NeedsTls:
                NeedsTls = true;
                return true;
            case Fallback.SendWithLength when last.WasChunked && carriedDocument:
                return true;
            case Fallback.NextFormat when FormatIndex + 1 < last.PlanCount:
                FormatIndex++;
                return true;
            case Fallback.UsePrintJob when isTwoSteps:
            case Fallback.UsePrintJobIfRepeated when ++breakdowns > 1:
                usesPrintJob = true;
                return true;
            case Fallback.SkipValidation:
                skipsValidation = true;
                return true;
            case Fallback.OlderVersion:
                return last.Link?.TryOlderVersion(symptom.Status!.Value) == true;
            case Fallback.PlainTitle when Plain(Title, " ._-", "Untitled") is var plain && plain != Title:
                Title = plain;
                return true;
            case Fallback.PlainUser
                when Plain(User.Split('\\')[^1].Split('@')[0], "_-", "anonymous") is var plain && plain != User:
                User = plain;
                return true;
            case Fallback.MakeCopies when MayCopy && last.Plan?.PrinterCopies > 1:
                MayCopy = !Suspects(symptom, last).Contains("copies");
                return !MayCopy;
            case Fallback.LeaveOutOptions:
                return LeaveOut(symptom, Suspects(symptom, last));
            default:
                return fallback >= Fallback.AskForPassword;
        }
    }

    /// <summary>A PIN is no job attribute, so it is never among them.</summary>
    private List<string> Suspects(Symptom symptom, FailedTry last)
    {
        var sent = (last.Plan?.JobAttributes ?? []).Select(attribute => attribute.Name).Except(LeftOut);
        return [.. symptom.Unsupported.IsEmpty ? sent : sent.Intersect(symptom.Unsupported)];
    }

    private bool LeaveOut(Symptom symptom, List<string> suspects)
    {
        // Old firmware that names no culprit mostly cannot read collections.
        LeftOut.UnionWith(symptom.Unsupported.IsEmpty && suspects.Contains("media-col") ? ["media-col"] : suspects);
        return suspects.Count > 0;
    }
}
