using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>The decisions about one job, for cupsd's log and for the job's story.</summary>
internal sealed class JobLog(StatusChannel status, StoryWriter story)
{
    private const int MaxRemembered = 500;
    private const int MaxWarnings = 100;

    private readonly HashSet<string> warned = [];
    private readonly HashSet<string> told = [];
    private string? lastProgress;
    private string? lastSent;
    private string? lastFailure;

    /// <summary>A step that went as it should.</summary>
    public void Note(string text)
    {
        status.Notice(text);
        story.Add(JobStepKind.Note, text);
    }

    /// <summary>A fault and what is done about it. Each is logged once, however often it recurs.</summary>
    public void Warn(string text)
    {
        if (warned.Count < MaxWarnings && warned.Add(text))
        {
            status.Warning(text);
            story.Add(JobStepKind.Fallback, text);
            lastSent = null;
        }
    }

    /// <summary>The job has got out of the way of later ones. It stays as the job's message.</summary>
    public void Parked(string text)
    {
        status.Warning(text);
        story.Add(JobStepKind.Waiting, text);
    }

    /// <summary>Why the job is held or did not print. It stays as the job's message.</summary>
    public void Fail(string text)
    {
        status.Error(text);
        if (text != lastFailure)
        {
            lastFailure = text;
            story.Add(JobStepKind.Failure, text);
        }
    }

    /// <summary>No member can have the job just now.</summary>
    public void Waiting(string text)
    {
        status.Notice(text);
        TellOnce(JobStepKind.Waiting, text);
    }

    public void PassedOver(string member, string reason) =>
        TellOnce(JobStepKind.PassedOver, $"{member} {reason}", member);

    /// <summary>A try begins. Those that a busy printer turns away count as one.</summary>
    public void Sending(string member, string? format, int ordinal)
    {
        var text =
            $"Sending {(ordinal == 0 ? "the job" : $"document {ordinal + 1}")} to {member} as {format ?? "it is"}";
        if (text != lastSent)
        {
            lastSent = text;
            story.Add(JobStepKind.Sent, text, member, format);
        }
    }

    /// <summary>How the job is doing at a printer.</summary>
    public void Progress(string text)
    {
        status.Info(text);
        if (text != lastProgress)
        {
            lastProgress = text;
            story.Add(JobStepKind.Note, text);
        }
    }

    private void TellOnce(JobStepKind kind, string text, string? member = null)
    {
        if (told.Count < MaxRemembered && told.Add(text))
        {
            story.Add(kind, text, member);
        }
    }
}
