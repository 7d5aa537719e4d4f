using System.Text;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>The lines that cupsd reads from standard error. Nothing else in the program writes there.</summary>
/// <param name="output">Standard error.</param>
/// <param name="queueReasons">The queue's state reasons at the start, to clear those of an earlier job.</param>
internal sealed class StatusChannel(Stream output, string? queueReasons = null)
{
    /// <summary>cupsd splits a line of 2,048 bytes, and would read the rest as a line of its own.</summary>
    private const int MaxMessageBytes = 1000;

    private const string Connecting = "connecting-to-device";
    private const string KeyChanged = "cups-pki-changed";

    private readonly Lock gate = new();
    private HashSet<string> reasons = [.. (queueReasons ?? "").Split(',').Where(StateReasons.IsRelayed)];
    private bool connecting = (queueReasons ?? "").Split(',').Contains(Connecting);
    private bool keyChanged = (queueReasons ?? "").Split(',').Contains(KeyChanged);
    private string[] supplies = [];
    private string? shown;
    private int pages;

    public void Debug(string text) => Write($"DEBUG: {SafeText.Line(text, MaxMessageBytes)}");

    /// <summary>Becomes the queue's state message, as do the three levels above it.</summary>
    public void Info(string text) => Show("INFO", text);

    public void Notice(string text) => Show("NOTICE", text);

    /// <summary>The lowest level that cupsd logs by default.</summary>
    public void Warning(string text) => Show("WARNING", text);

    /// <summary>Stays as the message of the job and the queue after the job has ended.</summary>
    public void Error(string text) => Show("ERROR", text);

    public void Pages(int total)
    {
        if (total > pages)
        {
            pages = total;
            Write($"PAGE: total {total}");
        }
    }

    public void RequirePassword(bool required) =>
        Write($"ATTR: auth-info-required={(required ? "username,password" : "none")}");

    /// <param name="keyword">For <c>job-state-reasons</c>; never a printer's own text.</param>
    public void JobReason(string keyword) => Write($"JOBSTATE: {keyword}");

    public void SetConnecting(bool value)
    {
        lock (gate)
        {
            if (connecting != value)
            {
                connecting = value;
                Write($"STATE: {(value ? '+' : '-')}{Connecting}");
            }
        }
    }

    /// <summary>The reason by which desktops know of a changed certificate. It outlasts the job that met it.</summary>
    public void SetKeyChanged(bool value)
    {
        if (keyChanged != value)
        {
            keyChanged = value;
            Write($"STATE: {(value ? '+' : '-')}{KeyChanged}");
        }
    }

    /// <summary>cupsd cancels a job after <c>MaxJobTime</c>, counted from the last time that it connected.</summary>
    public void RestartTimeLimit()
    {
        lock (gate)
        {
            var was = connecting;
            SetConnecting(true);
            SetConnecting(false);
            SetConnecting(was);
        }
    }

    /// <summary>Makes the queue show these of a printer's state reasons, and no others.</summary>
    public void SetReasons(IEnumerable<string> printerReasons)
    {
        HashSet<string> next = [.. printerReasons.Where(StateReasons.IsRelayed)];
        foreach (
            var line in reasons
                .Except(next)
                .Select(gone => $"STATE: -{gone}")
                .Concat(next.Except(reasons).Select(added => $"STATE: +{added}"))
        )
        {
            Write(line);
        }

        reasons = next;
    }

    public void Report(PrinterStatus printer)
    {
        SetReasons(printer.Reasons);
        string[] next = [.. MarkerAttributes.For(printer.Supplies, printer.SupplyMessage)];
        foreach (var attribute in next.Except(supplies))
        {
            Write($"ATTR: {attribute}");
        }

        supplies = next;
    }

    private void Show(string level, string text)
    {
        var line = $"{level}: {SafeText.Line(text, MaxMessageBytes)}";
        if (line != shown)
        {
            shown = line;
            Write(line);
        }
    }

    private void Write(string line)
    {
        lock (gate)
        {
            try
            {
                output.Write(Encoding.UTF8.GetBytes(line + "\n"));
            }
            catch (IOException)
            {
                // cupsd is gone, and the printer must still be left in order.
            }
        }
    }
}
