namespace CupsBrowsed.Backend.Cupsd;

/// <summary>What cupsd does with the job next. Status 4, which stops the queue, is left out on purpose.</summary>
internal enum BackendExit
{
    Done = 0,

    /// <summary>Sends a class's job on to its next queue. It may stop any other queue.</summary>
    Failed = 1,
    HoldForAuthentication = 2,
    Hold = 3,
    Cancel = 5,
    RetryNow = 7,
}
