namespace CupsBrowsed.Backend.Cupsd;

/// <summary>The decisions about one job. What merely describes the moment goes to the status channel instead.</summary>
internal sealed class JobLog(StatusChannel status)
{
    private const int MaxWarnings = 100;

    private readonly HashSet<string> warned = [];

    /// <summary>A step that went as it should.</summary>
    public void Note(string text) => status.Notice(text);

    /// <summary>A fault and what is done about it. Each is logged once, however often it recurs.</summary>
    public void Warn(string text)
    {
        if (warned.Count < MaxWarnings && warned.Add(text))
        {
            status.Warning(text);
        }
    }

    /// <summary>Why the job is held or did not print. It stays as the job's message.</summary>
    public void Fail(string text) => status.Error(text);
}
